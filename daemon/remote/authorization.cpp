#include "daemon/remote/authorization.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <map>

#include "assay/base/bytes.hpp"

namespace assay::daemon::remote {
namespace {

using Parameters = std::map<std::string, std::string>;

// Takes a token or a quoted string off the front of `rest`.
std::string take_value(std::string_view& rest) {
  const bool is_quoted = rest.starts_with('"');
  const char terminator = is_quoted ? '"' : ',';
  std::string value;
  std::size_t index = is_quoted ? 1 : 0;
  for (; index < rest.size() && rest[index] != terminator; ++index) {
    const bool is_escape = is_quoted && rest[index] == '\\' && index + 1 < rest.size();
    value += rest[is_escape ? ++index : index];
  }
  rest.remove_prefix(std::min(index + 1, rest.size()));
  return value;
}

// Where several challenges follow one another, the first to give a parameter wins.
Parameters parameters_of(std::string_view rest) {
  Parameters parameters;
  for (std::size_t equals = rest.find('='); equals != std::string_view::npos;
       equals = rest.find('=')) {
    const std::size_t start = rest.find_last_of(" ,", equals) + 1;
    const std::string name(rest.substr(start, equals - start));
    rest.remove_prefix(equals + 1);
    parameters.emplace(absl::AsciiStrToLower(name), take_value(rest));
  }
  return parameters;
}

std::string quoted(const std::string& text) {
  return '"' + absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"\"", "\\\""}}) + '"';
}

std::string hex_digest(const EVP_MD* algorithm, const std::string& text) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
  unsigned size = 0;
  EVP_Digest(text.data(), text.size(), digest.data(), &size, algorithm, nullptr);
  return to_hex({reinterpret_cast<const char*>(digest.data()), size});
}

std::optional<std::string> answer_digest(Parameters given, const HttpCall& call,
                                         const Credentials& credentials,
                                         std::string_view client_nonce) {
  const std::string algorithm =
      absl::AsciiStrToUpper(given.try_emplace("algorithm", "MD5").first->second);
  if (algorithm != "MD5" && algorithm != "SHA-256") {
    return std::nullopt;
  }
  const auto hash = [&](const std::string& text) {
    return hex_digest(algorithm == "MD5" ? EVP_md5() : EVP_sha256(), text);
  };
  std::string header = fmt::format("Digest username={}, realm={}, nonce={}, uri={}, algorithm={}",
                                   quoted(credentials.user), quoted(given["realm"]),
                                   quoted(given["nonce"]), quoted(call.url.target), algorithm);
  std::string nonces = given["nonce"];
  if (given.contains("qop")) {
    nonces += fmt::format(":00000001:{}:auth", client_nonce);
    header += fmt::format(R"(, qop=auth, nc=00000001, cnonce="{}")", client_nonce);
  }
  if (given.contains("opaque")) {
    header += ", opaque=" + quoted(given["opaque"]);
  }
  const std::string secret =
      hash(fmt::format("{}:{}:{}", credentials.user, given["realm"], credentials.password));
  const std::string request = hash(call.method + ":" + call.url.target);
  return header + ", response=" + quoted(hash(fmt::format("{}:{}:{}", secret, nonces, request)));
}

}  // namespace

std::optional<std::string> authorization_for(std::string_view challenge, const HttpCall& call,
                                             const Credentials& credentials,
                                             std::string_view client_nonce) {
  const std::string scheme =
      absl::AsciiStrToLower(std::string(challenge.substr(0, challenge.find(' '))));
  if (scheme == "basic") {
    return "Basic " + to_base64(credentials.user + ":" + credentials.password);
  }
  // The answer repeats parts of the challenge, in which the HTTP library has decoded any %0A.
  const auto breaks_header = [](char byte) { return byte != '\t' && absl::ascii_iscntrl(byte); };
  if (scheme == "digest" && std::ranges::none_of(challenge, breaks_header)) {
    return answer_digest(parameters_of(challenge), call, credentials, client_nonce);
  }
  return std::nullopt;
}

}  // namespace assay::daemon::remote
