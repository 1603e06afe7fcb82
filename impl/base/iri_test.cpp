#include "assay/base/iri.hpp"

#include <gtest/gtest.h>

namespace assay {
namespace {

TEST(Iri, AcceptsEveryPartOfTheGrammar) {
  for (const char* iri :
       {"a:", "ex:a~b*c+d%20\u00e9", "http://u:p@ex.org:80/a//b?q=/?#f/?", "file:///x",
        "http://[::1]:8/", "http://[::ffff:1.2.3.4]", "http://[v7.a:b]/",
        "http://h:", "urn:\U0001F600", "x:?\uE000", "A+b-c.1:@"}) {
    EXPECT_TRUE(is_iri(iri)) << iri;
  }
}

TEST(Iri, RefusesWhatTheGrammarLeavesOut) {
  for (const char* text : {"",
                           "plain",
                           ":a",
                           "1a:b",
                           "/a:b",
                           "ex:a b",
                           "ex:<a>",
                           "ex:%2",
                           "ex:%zz",
                           "ex:a#b#c",
                           "ex:[a]",
                           "http://h:8a/",
                           "http://[::1/",
                           "http://[::g]/",
                           "http://[::1]x/",
                           "http://[v.a]/",
                           "http://a@b@c/",
                           "x:\uE000",
                           "x:\uFFFE",
                           "x:\U0001FFFF",
                           "x:\x7F",
                           "x:\xC3",
                           "x:\u0085"}) {
    EXPECT_FALSE(is_iri(text)) << text;
  }
}

}  // namespace
}  // namespace assay
