// The entry points that libFuzzer calls. `fuzz/run` sets the two variables.

#include <fmt/core.h>

#include <cstdint>
#include <cstdlib>

#include "assay/base/check.hpp"
#include "assay/base/file.hpp"
#include "fuzz/target.hpp"

namespace {

const assay::fuzz::Target* chosen = nullptr;

void write_seeds(const std::string& folder) {
  for (int number = 0; const assay::Bytes& seed : chosen->seeds()) {
    ASSAY_CHECK(assay::write_file(fmt::format("{}/seed-{}", folder, ++number), seed).has_value());
  }
}

}  // namespace

// With no target, it lists them.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* name = std::getenv("ASSAY_FUZZ_TARGET");
  for (const assay::fuzz::Target* target : assay::fuzz::targets()) {
    if (name == nullptr) {
      fmt::print("{}\n", target->name);
    } else if (target->name == name) {
      chosen = target;
    }
  }
  if (chosen == nullptr) {
    fmt::print(stderr, "{}", name == nullptr ? "" : "There is no such target.\n");
    std::exit(name == nullptr ? 0 : 2);
  }
  if (const char* corpus = std::getenv("ASSAY_FUZZ_CORPUS")) {
    write_seeds(corpus);
  }
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen->run({reinterpret_cast<const char*>(data), size});
  return 0;
}
