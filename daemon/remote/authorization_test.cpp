#include "daemon/remote/authorization.hpp"

#include <gmock/gmock.h>

namespace assay::daemon::remote {
namespace {

using ::testing::HasSubstr;
using ::testing::Optional;

// With the values of RFC 7616, section 3.9.1.
std::optional<std::string> answer(const std::string& algorithm) {
  return authorization_for(
      R"(Digest realm="http-auth@example.org", qop="auth, auth-int", algorithm=)" + algorithm +
          R"(, nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", opaque="a=\"b")",
      {.method = "GET", .url = {"http://127.0.0.1", "/dir/index.html"}},
      {"Mufasa", "Circle of Life"}, "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ");
}

TEST(Authorization, AnswersADigestChallengeAsTheRfcDoes) {
  EXPECT_THAT(answer("MD5"), Optional(HasSubstr("\"8ca523f5e9506fed4657c9700eebdbec\"")));
  EXPECT_THAT(
      answer("SHA-256"),
      Optional(HasSubstr("753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1")));
  EXPECT_THAT(answer("MD5"), Optional(HasSubstr(R"(opaque="a=\"b")")));
}

TEST(Authorization, DoesNotRepeatALineBreakIntoItsHeader) {
  EXPECT_EQ(authorization_for("Digest nonce=\"a\r\nX-Other: 1\"", {}, {"a", "b"}, "c"),
            std::nullopt);
}

TEST(Authorization, HasNoAnswerToWhatItDoesNotKnow) {
  EXPECT_EQ(answer("SHA-1"), std::nullopt);
  EXPECT_EQ(authorization_for("Negotiate", {}, {"a", "b"}, "c"), std::nullopt);
}

}  // namespace
}  // namespace assay::daemon::remote
