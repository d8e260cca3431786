// What `-fplugin=heapmend.so` loads. Clang's C++ interface differs between
// versions, so that another one cannot even load the plugin proper, and fails
// the compile. This needs one function of Clang, and loads the rest if it fits.

#include "clang/Basic/Version.inc"
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <string>

namespace clang {
/// Null in a Clang that is built with another C++ library.
[[gnu::weak, gnu::visibility("default")]] std::string getClangFullVersion();
} // namespace clang

/// Beside this file, wherever a link to it lies.
static std::string pluginProper() {
  Dl_info Own{};
  dladdr(reinterpret_cast<void *>(&pluginProper), &Own);
  char *Real = realpath(Own.dli_fname, nullptr);
  std::string Path = Real ? Real : Own.dli_fname;
  std::free(Real);
  return Path.substr(0, Path.rfind('/') + 1) + "heapmend/capture.so";
}

[[gnu::constructor]] static void loadIfHostMatches() {
  std::string Host = clang::getClangFullVersion ? clang::getClangFullVersion()
                                                : "another build of Clang";
  if (Host.find("version " + std::to_string(CLANG_VERSION_MAJOR) + ".") ==
      std::string::npos)
    std::fprintf(stderr,
                 "heapmend: nothing is captured: the plugin was built for "
                 "Clang %s, and this is %s\n",
                 CLANG_VERSION_STRING, Host.c_str());
  else if (!dlopen(pluginProper().c_str(), RTLD_LAZY))
    std::fprintf(stderr, "heapmend: nothing is captured: %s\n", dlerror());
}
