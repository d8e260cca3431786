// What the configuration says of failures.

#ifndef HEAPMEND_CONVENTIONS_FAILUREPOLICY_H
#define HEAPMEND_CONVENTIONS_FAILUREPOLICY_H

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace heapmend {

/// What a function does about a null if it has no way to fail.
struct LastResort {
  enum class Form : uint8_t {
    Unstated, ///< The call below is then a guess.
    Return,
    Call, ///< One that ends the program.
  };

  Form Kind = Form::Unstated;
  std::string Callee = "abort";
  std::string Argument; ///< A number or a string as C spells it, or empty.
};

struct FailurePolicy {
  LastResort Otherwise;
  /// By function, the results that mean failure, as C spells them.
  std::map<std::string, std::vector<std::string>> Values;
};

/// For Support/Encoding.h.
template <class IO> void fields(IO &Io, FailurePolicy &V) {
  Io(V.Otherwise.Kind, V.Otherwise.Callee, V.Otherwise.Argument, V.Values);
}

} // namespace heapmend

#endif
