#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "conformance/adapter.hpp"

// The lines of the adapter protocol, for the transports that carry them.
namespace assay::conformance {

// Without its line end.
std::string request_line(std::uint64_t id, std::string_view operation, const nlohmann::json& args,
                         std::uint64_t repeat);

// A line that is no reply to request `id` gives Kind::broken, and says what is wrong with it.
Reply read_reply(std::string_view line, std::uint64_t id);

Result<Hello> read_hello(const nlohmann::json& ok);

// An adapter that the user starts (see Channel::await). It has no deadlines.
Result<std::unique_ptr<Adapter>> await_adapter(const std::string& address, AdapterLimits limits);

}  // namespace assay::conformance
