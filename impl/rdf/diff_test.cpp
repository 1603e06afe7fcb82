#include "assay/rdf/diff.hpp"

#include <gtest/gtest.h>

#include "assay/rdf/nquads.hpp"
#include "assay/rdf/turtle.hpp"
#include "testing/results.hpp"

namespace assay::rdf {
namespace {

using testing::must;

// The lines only on the left, "/", and those only on the right.
std::string difference(const std::string& left_trig, const std::string& right_trig) {
  const Dataset left = must(read_trig("PREFIX : <x:> " + left_trig));
  const Dataset right = must(read_trig("PREFIX : <x:> " + right_trig));
  const Difference found = must(diff(left, right));
  std::string text;
  for (const Quad& quad : found.only_left) {
    append_nquad(text, left, quad);
  }
  text += "/";
  for (const Quad& quad : found.only_right) {
    append_nquad(text, right, quad);
  }
  return text;
}

TEST(Diff, IgnoresLabelsOrderAndRepeats) {
  EXPECT_EQ(difference("_:a :p _:b . _:b :p 'x', 'x' .", "_:a :p 'x' . _:b :p _:a ."), "/");
}

TEST(Diff, ShowsGroundQuadsOnce) {
  EXPECT_EQ(difference(":s :p :a, :a, :b .", ":s :p :b . :g { :s :p :a }"),
            "<x:s> <x:p> <x:a> .\n/<x:s> <x:p> <x:a> <x:g> .\n");
}

TEST(Diff, ShowsOneChangedValueAmongBlankNodesAsOneQuadEachSide) {
  EXPECT_EQ(difference("_:g { [] :has [ :n 'a' ; :in _:x ], [ :n 'b' ; :in [ :v '2' ] ] . "
                       "_:x :v '1' }",
                       "_:h { [] :has [ :n 'b' ; :in [ :v '2' ] ], [ :n 'a' ; :in _:y ] . "
                       "_:y :v '3' }"),
            "_:x <x:v> \"1\" _:g .\n/_:y <x:v> \"3\" _:h .\n");
}

TEST(Diff, TellsOneRingFromTwoThatLookAlikeFromEveryNode) {
  EXPECT_NE(difference("_:a :p _:b . _:b :p _:c . _:c :p _:d . _:d :p _:a .",
                       "_:a :p _:b . _:b :p _:a . _:c :p _:d . _:d :p _:c ."),
            "/");
}

}  // namespace
}  // namespace assay::rdf
