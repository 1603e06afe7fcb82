#include "assay/rdf/iri.hpp"

#include <gtest/gtest.h>

namespace assay::rdf {
namespace {

// The W3C suites hold all the examples of RFC 3986 section 5.4; these are the kinds.
TEST(ResolveIri, ReplacesTheComponentsThatTheReferenceHas) {
  const std::string base = "http://a/b/c/d;p?q#f";
  EXPECT_EQ(resolve_iri(base, ""), "http://a/b/c/d;p?q");
  EXPECT_EQ(resolve_iri(base, "#"), "http://a/b/c/d;p?q#");
  EXPECT_EQ(resolve_iri(base, "?"), "http://a/b/c/d;p?");
  EXPECT_EQ(resolve_iri(base, "g"), "http://a/b/c/g");
  EXPECT_EQ(resolve_iri(base, "/g"), "http://a/g");
  EXPECT_EQ(resolve_iri(base, "//g"), "http://g");
}

TEST(ResolveIri, RemovesDotSegmentsFromThePathAlone) {
  EXPECT_EQ(resolve_iri("http://a/b/c/d", "../../../g/./h/.."), "http://a/g/");
  EXPECT_EQ(resolve_iri("http://a/b/c/d", "g?x/../y#s/./t"), "http://a/b/c/g?x/../y#s/./t");
  EXPECT_EQ(resolve_iri("http://a/b//d", "../..g"), "http://a/b/..g");
}

TEST(ResolveIri, CopesWithABaseThatHasNoPathOrNoAuthority) {
  EXPECT_EQ(resolve_iri("http://a", "g"), "http://a/g");
  EXPECT_EQ(resolve_iri("urn:a:b", "g"), "urn:g");
  EXPECT_EQ(resolve_iri("file:///a/b", "g"), "file:///a/g");
}

TEST(ResolveIri, NormalizesNothing) {
  EXPECT_EQ(resolve_iri("HTTP://A:80/%7e/", "é"), "HTTP://A:80/%7e/é");
  EXPECT_EQ(resolve_iri("http://a/", "http://b/../c"), "http://b/../c");
}

}  // namespace
}  // namespace assay::rdf
