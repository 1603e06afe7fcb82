#pragma once

#include <array>
#include <string_view>

namespace assay::containers::internal {

constexpr std::string_view kDmc = "http://purl.org/dmc#";
constexpr std::string_view kRootPublicKey = "http://purl.org/dmc#rootPublicKey";
constexpr std::string_view kContainer = "http://purl.org/dmc#container";
constexpr std::string_view kOperation = "http://purl.org/dmc#operation";
constexpr std::string_view kTimestamp = "http://purl.org/dmc#timestamp";
constexpr std::string_view kMember = "http://purl.org/dmc#member";
constexpr std::string_view kNonce = "http://purl.org/dmc#nonce";
constexpr std::string_view kSet = "http://purl.org/dmc#Set";
constexpr std::string_view kRegister = "http://purl.org/dmc#Register";
constexpr std::string_view kSetDefinition = "http://purl.org/dmc#SetDefinition";
constexpr std::string_view kRegisterDefinition = "http://purl.org/dmc#RegisterDefinition";
// By OperationKind.
constexpr std::array<std::string_view, 4> kOperationTypes = {
    "http://purl.org/dmc#Add", "http://purl.org/dmc#Remove", "http://purl.org/dmc#Update",
    "http://purl.org/dmc#AddKey"};

// The paper's namespace, which we write, and that of Signify 0.2.
constexpr std::string_view kSignify = "http://purl.org/rdf-signify#";
constexpr std::string_view kLaterSignify = "http://purl.org/signify#";
constexpr std::string_view kSignature = "http://purl.org/rdf-signify#Signature";
constexpr std::string_view kMessage = "http://purl.org/rdf-signify#message";
constexpr std::string_view kPublicKey = "http://purl.org/rdf-signify#publicKey";

constexpr std::string_view kXsdBase64 = "http://www.w3.org/2001/XMLSchema#base64Binary";

}  // namespace assay::containers::internal
