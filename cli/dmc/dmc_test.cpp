#include <gmock/gmock.h>

#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using testing::Outcome;

class Containers : public ::testing::Test {
 protected:
  std::string output_of(const std::string& script) const {
    const Outcome outcome = scratch.shell("set -e\n" + script);
    EXPECT_EQ(outcome.status, 0) << script << outcome.err;
    return outcome.out;
  }

  std::string refusal_of(const std::string& script) const {
    const Outcome outcome = scratch.shell(script);
    EXPECT_EQ(outcome.status, 2) << script;
    EXPECT_EQ(outcome.out, "");
    return outcome.err;
  }

  testing::Scratch scratch;
};

TEST_F(Containers, ErisGivesThePublishedUrnAndTheContentBack) {
  EXPECT_EQ(
      output_of("printf 'Hello world!' | assay eris encode"),
      "urn:eris:BIAD77QDJMFAKZYH2DXBUZYAP3MXZ3DJZVFYQ5DFWC6T65WSFCU5S2IT4YZGJ7AC4SYQMP2DM2ANS2"
      "ZTCP3DJJIRV733CRAAHOSWIYZM3M\n");
  output_of(R"sh(seq 100000 > text; head -c 32 text > secret
                 urn=$(assay eris encode text --secret-file secret)
                 test "$urn" != "$(assay eris encode -n text)"
                 assay eris decode "$urn" | cmp - text)sh");
}

TEST_F(Containers, AFailedDecodeLeavesNoPartOfTheContent) {
  output_of("seq 100000 | assay eris encode --blocks blocks > urn; mkdir out; echo old > out/file");
  const std::string decode = "assay eris decode $(cat urn) --blocks blocks";
  EXPECT_THAT(refusal_of(decode + " -o out/file --max-bytes 588894"), HasSubstr("--max-bytes"));
  output_of("for f in blocks/*; do :; done; printf 1234 | dd of=$f conv=notrunc");
  EXPECT_THAT(refusal_of(decode + " -o out/file"), HasSubstr("corrupt"));
  EXPECT_THAT(refusal_of(decode), HasSubstr("corrupt"));
  EXPECT_EQ(output_of("ls -A out; cat out/file"), "file\nold\n");
  output_of("seq 100000 | assay eris encode --blocks blocks; " + decode + " -o out/file");
}

TEST_F(Containers, TurtleKeepsItsUrnThroughARoundTrip) {
  scratch.write("me.ttl",
                "<> <urn:x:knows> <#ada> . <#ada> <urn:x:name> \"Ada\"@en ; <urn:x:of> <> .");
  output_of(R"sh(urn=$(assay eris encode --turtle me.ttl)
                 test "$urn" = "$(assay eris decode --turtle "$urn" | assay eris encode --turtle)")sh");
  EXPECT_THAT(refusal_of("echo '<> <a:p> <other> .' | assay eris encode --turtle"),
              HasSubstr("relative"));
}

TEST_F(Containers, TwoStoresEditApartAndAgreeThroughBundles) {
  const std::string state = output_of(R"sh(
    set=$(assay dmc create set --store a)
    assay dmc grant "$set" "$(assay dmc key --store b)" --store a >&2
    assay dmc add "$set" urn:x:both urn:x:gone --store a >&2
    assay dmc export --store a | assay dmc merge --store b >&2
    assay dmc remove "$set" urn:x:both urn:x:gone --store a >&2
    assay dmc add "$set" urn:x:both --store b >&2
    assay dmc forget --store a >&2
    assay dmc export --store b | assay dmc merge --store a >&2
    assay dmc export "$set" --store a --out bundle
    assay dmc merge bundle --store b >&2
    test "$(assay dmc show "$set" --store a)" = "$(assay dmc show "$set" --store b)"
    assay dmc show "$(echo "$set" | cut -c -14)" --store b --json)sh");
  EXPECT_THAT(state, HasSubstr(R"("members":["urn:x:both"])"));
}

TEST_F(Containers, ExplainGivesItsVerdictAsTheExitStatus) {
  output_of(R"sh(profile=$(assay dmc create register)
                 assay dmc update "$profile" urn:x:a > first; assay dmc update "$profile" urn:x:b > last)sh");
  EXPECT_THAT(output_of("assay dmc explain $(cat last)"), HasSubstr("counts: the root key"));
  const Outcome first = scratch.shell("assay dmc explain $(cat first)");
  EXPECT_EQ(first.status, 1);
  EXPECT_THAT(first.out, HasSubstr("superseded: the authorised Update " +
                                   scratch.read("last").substr(0, 115)));
}

TEST_F(Containers, ASecretKeyStaysInItsFile) {
  const Outcome made = scratch.shell("umask 0; assay dmc key --key k");
  EXPECT_THAT(made.out + made.err, Not(HasSubstr(":sk:")));
  EXPECT_EQ(output_of("stat -c %a k; assay dmc key --key k"), "600\n" + made.out);
  output_of("assay dmc create set --key k > set");
  for (const char* arguments : {"create set --key $(cat k)", "add $(cat set) $(cat k) --key k"}) {
    EXPECT_THAT(refusal_of(std::string("assay dmc ") + arguments), Not(HasSubstr(":sk:")));
  }
}

TEST_F(Containers, AnEditThatCouldNotCountIsRefused) {
  output_of("assay dmc create set > set; assay dmc key --key stranger");
  EXPECT_THAT(refusal_of("assay dmc add $(cat set) urn:x:a --key stranger"), HasSubstr("grant"));
  EXPECT_THAT(refusal_of("assay dmc update $(cat set) urn:x:a"), HasSubstr("is a set"));
  EXPECT_THAT(refusal_of("assay dmc add $(cat set) urn:x:a apple"), HasSubstr("not an IRI"));
  EXPECT_THAT(refusal_of("printf 'a:b\\n\\nc d' | assay dmc add $(cat set) --from -"),
              HasSubstr("<stdin>:3"));
  EXPECT_THAT(refusal_of("assay dmc remove $(cat set) urn:x:a"), HasSubstr("not a member"));
  EXPECT_THAT(refusal_of("assay dmc merge set"),
              HasSubstr("set: nothing was merged: not a bundle"));
}

}  // namespace
}  // namespace assay::cli
