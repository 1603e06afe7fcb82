#include <nlohmann/json.hpp>

#include <iostream>

#include "assay/prototypes/check.hpp"  // The library under test.
#include "assay/prototypes/text_format.hpp"

using nlohmann::json;

json answer(const json& request) {
  if (request["op"] == "hello") {
    const json ops = json::array({"proto.check"});
    return {{"ok", {{"protocol", 1}, {"name", "example-cpp"}, {"version", "1.0"}, {"ops", ops}}}};
  }
  const std::string text = request["args"]["expressions"].dump();
  const auto base = assay::proto::read_knowledge_base(text, {.define_literals = false});
  if (!base) {
    return {{"rejected", base.error().message}};
  }
  return {{"ok", {{"consistent", assay::proto::check(*base).has_value()}}}};
}

int main() {
  for (std::string line; std::getline(std::cin, line);) {
    const json request = json::parse(line);
    json reply = answer(request);
    reply["id"] = request["id"];
    std::cout << reply << '\n' << std::flush;
  }
}
