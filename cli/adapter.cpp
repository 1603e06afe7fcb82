#include "assay/base/file.hpp"
#include "cli/command.hpp"
#include "conformance/reference.hpp"

namespace assay::cli {
namespace {

struct Settings {
  std::string fault;
  bool operations = false;
};

Result<Exit> run(const Settings& settings) {
  ASSAY_TRY(settings.operations ? write_stdout(conformance::operations_manual())
                                : conformance::serve_reference(settings.fault));
  return Exit::success;
}

void define(Command& command) {
  auto& settings = command.settings<Settings>();
  command.add({"--fault", &settings.fault, "Answer with this seeded fault in place", "NAME"});
  command.add({"--operations", &settings.operations, "Describe every operation, and exit"});
  command.example(R"(echo '{"id":0,"op":"hello","args":{"protocol":1}}' | assay adapter)");
  command.on_run([&settings] { return run(settings); });
}

const Registration kAdapter("adapter", "Be the reference implementation as an adapter", define);

}  // namespace
}  // namespace assay::cli
