// Which programs compile. The observer uses this too, so it needs no library.

#ifndef HEAPMEND_CAPTURE_COMPILERNAMES_H
#define HEAPMEND_CAPTURE_COMPILERNAMES_H

#include <initializer_list>
#include <string_view>

namespace heapmend {

/// `/usr/bin/arm-none-eabi-gcc-12.2` is the tool `gcc` for `arm-none-eabi`.
struct ProgramName {
  std::string_view Target;
  std::string_view Tool;

  explicit ProgramName(std::string_view Path) : Tool(Path) {
    Tool.remove_prefix(Tool.rfind('/') + 1);
    size_t Dash = Tool.rfind('-');
    if (Dash != std::string_view::npos &&
        Tool.find_first_not_of("0123456789.", Dash + 1) ==
            std::string_view::npos) {
      Tool.remove_suffix(Tool.size() - Dash);
      Dash = Tool.rfind('-');
    }
    if (Dash != std::string_view::npos)
      Target = {Tool.data(), Dash};
    Tool.remove_prefix(Dash + 1);
  }

  bool compilesAsCxx() const { return isAnyOf({"c++", "g++", "clang++"}); }
  bool isCompiler() const {
    return compilesAsCxx() || isAnyOf({"cc", "gcc", "clang", "c89", "c99"});
  }
  /// Whether it wraps a compiler, as ccache and distcc do.
  bool isLauncher() const {
    return isAnyOf({"ccache", "sccache", "distcc", "icecc"});
  }

private:
  bool isAnyOf(std::initializer_list<std::string_view> Names) const {
    for (std::string_view Name : Names)
      if (Tool == Name)
        return true;
    return false;
  }
};

/// Names the file that the observer appends to. A record is a series of
/// strings that each end in a zero byte: the number of arguments, the working
/// directory, and the arguments.
constexpr const char *CommandLogVariable = "HEAPMEND_COMMAND_LOG";

} // namespace heapmend

#endif
