#include "conformance/reference.hpp"

#include <fmt/core.h>

#include <iostream>

#include "assay/base/file.hpp"
#include "assay/base/text.hpp"
#include "assay/base/version.hpp"
#include "conformance/engine/protocol.hpp"
#include "conformance/engine/system.hpp"
#include "conformance/operation.hpp"

namespace assay::conformance {
namespace {

Result<const SeededFault*> find_fault(std::string_view name) {
  if (name.empty()) {
    return nullptr;
  }
  for (const SeededFault* fault : seeded_faults()) {
    if (fault->name == name) {
      return fault;
    }
  }
  return fail(Errc::not_found,
              "there is no seeded fault " + quote(name) + "; `assay faults --list` names them");
}

Json hello_of(const SeededFault* fault) {
  Json operations = Json::array();
  for (const OperationRegistration* operation : registered_operations()) {
    operations.push_back(operation->name);
  }
  return {{"protocol", kProtocolVersion},
          {"name", fault == nullptr ? "reference" : "fault:" + std::string(fault->name)},
          {"version", version()},
          {"ops", std::move(operations)}};
}

Result<Json> perform(const std::string& operation, const Json& args, const SeededFault* fault) {
  if (operation == "hello") {
    return hello_of(fault);
  }
  if (fault != nullptr && matches_glob(fault->operations, operation)) {
    return fault->run(args, Reference{operation});
  }
  return run_reference(operation, args);
}

const char* outcome_key(Errc code) {
  if (code == Errc::unsupported) {
    return "unsupported";
  }
  return code == Errc::io ? "error" : "rejected";
}

void answer(Json& request, const SeededFault* fault, Json& reply) {
  reply["id"] = request.at("id");
  const std::string operation = request.at("op");
  const Json& args = request["args"];
  const std::uint64_t repeat = request.value("repeat", std::uint64_t{0});
  const Clock::time_point start = Clock::now();
  Result<Json> result = perform(operation, args, fault);
  for (std::uint64_t run = 1; run < repeat && result; ++run) {
    result = perform(operation, args, fault);
  }
  if (!result) {
    reply[outcome_key(result.error().code)] = result.error().describe();
    return;
  }
  if (repeat > 0) {
    reply["elapsed_ns"] = std::chrono::nanoseconds(Clock::now() - start).count();
  }
  reply["ok"] = std::move(*result);
}

std::string reply_line(std::string_view line, const SeededFault* fault) {
  Json reply = {{"id", nullptr}};
  try {
    if (Result<Json> request = parse_json(line)) {
      answer(*request, fault, reply);
    } else {
      reply["error"] = request.error().message;
    }
  } catch (const std::exception& error) {
    reply["error"] = error.what();
  }
  return dump_json(reply);
}

class InProcessAdapter final : public Adapter {
 public:
  InProcessAdapter(Hello hello, const SeededFault* fault)
      : hello_(std::move(hello)), fault_(fault) {}

  const Hello& hello() const override { return hello_; }

  Reply call(std::string_view operation, const Json& args, std::uint64_t repeat) override {
    std::string line = request_line(++id_, operation, args, repeat);
    Reply reply = read_reply(reply_line(line, fault_), id_);
    reply.request_line = std::move(line);
    return reply;
  }

 private:
  Hello hello_;
  const SeededFault* fault_;
  std::uint64_t id_ = 0;
};

}  // namespace

Result<void> serve_reference(std::string_view fault) {
  ASSAY_ASSIGN(const SeededFault* seeded, find_fault(fault));
  std::ios::sync_with_stdio(false);
  for (std::string line; std::getline(std::cin, line);) {
    if (line.find_first_not_of(" \t\r") != std::string::npos) {
      ASSAY_TRY(write_stdout(reply_line(line, seeded) + "\n"));
    }
  }
  return {};
}

Result<std::unique_ptr<Adapter>> reference_in_process(std::string_view fault) {
  ASSAY_ASSIGN(const SeededFault* seeded, find_fault(fault));
  ASSAY_ASSIGN(Hello hello, read_hello(hello_of(seeded)));
  return std::unique_ptr<Adapter>(std::make_unique<InProcessAdapter>(std::move(hello), seeded));
}

Result<void> check_fault_name(std::string_view fault) {
  if (fault.empty()) {
    return fail(Errc::invalid, "`fault:` needs a name; `assay faults --list` has them");
  }
  ASSAY_TRY(find_fault(fault));
  return {};
}

std::string operations_manual() {
  std::string text =
      "# Operations\n\n"
      "What an [adapter](adapters.md) may offer. It gets every case that needs only the "
      "operations\n"
      "that it lists. Text is a JSON string, bytes are base64, hashes are lower-case hex, and\n"
      "integers that may pass 2^53 are strings. `assay adapter --operations` prints this page.\n";
  for (const OperationRegistration* operation : registered_operations()) {
    const OperationManual& manual = operation->manual;
    text += fmt::format("\n## `{}`\n\n{}\n\n- `args`: {}\n- `ok`: {}\n", operation->name,
                        manual.summary, manual.args, manual.ok);
  }
  return text;
}

}  // namespace assay::conformance
