# Add to .gitlab-ci.yml, and put your build in place of `make`.
# The variable HEAPMEND_IMAGE names an image with heapmend, git and your tools.
heapmend:
  image: $HEAPMEND_IMAGE
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    # A merge request shows how its report differs from this one.
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  variables:
    GIT_DEPTH: "0"
  script:
    - heapmend run -- make
    - heapmend repair --code-quality gl-code-quality-report.json --html heapmend.html
    - |
      if [ -n "$CI_MERGE_REQUEST_DIFF_BASE_SHA" ]; then
        heapmend check --since "$CI_MERGE_REQUEST_DIFF_BASE_SHA"
      fi
  artifacts:
    when: always
    paths: [heapmend.html]
    reports:
      codequality: gl-code-quality-report.json
