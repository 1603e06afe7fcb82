#include <fmt/core.h>
#include <gmock/gmock.h>

#include "assay/base/text.hpp"
#include "testing/paths.hpp"
#include "testing/scratch.hpp"

namespace assay::cli {
namespace {

using ::testing::HasSubstr;

TEST(Install, GivesProgramsALibraryAndHeadersThatStandAlone) {
  const testing::Scratch scratch;
  const testing::Outcome outcome = scratch.shell(
      fmt::format(R"sh(set -e
    cmake --install {0} --prefix "$PWD/a prefix" >&2
    PATH="$PWD/a prefix/bin:$PATH"; shared="a prefix/share"
    assay adapters list | grep -c '^rdflib '
    assay simulate "$shared/assay/examples/strategies.toml" --peers 100 >&2
    assay conform --case proto/fixpoint/wide --cases 5 >&2
    test -s "$shared/man/man1/assay.1" && test -s "$shared/bash-completion/completions/assay"

    cmake -S "$shared/assay/examples/library" -B canon -G Ninja -DCMAKE_PREFIX_PATH="$PWD/a prefix" >&2
    cmake --build canon >&2
    echo '[] <urn:p> 1 .' | canon/canon

    cd "a prefix"
    find include -name '*.hpp' | sed 's|include/\(.*\)|#include <\1>|' > all.cpp
    c++ -std=c++20 -Iinclude -fsyntax-only all.cpp
    find include -path '*internal*' -o -name '*_test.hpp'
    grep -rlF {1} lib/cmake || true)sh",
                  shell_quote(testing::build_path("")), shell_quote(testing::source_path(""))));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.out,
            "1\n_:c14n0 <urn:p> \"1\"^^<http://www.w3.org/2001/XMLSchema#integer> .\n");
}

TEST(Help, OfEveryCommandHasAnExample) {
  const testing::Scratch scratch;
  const testing::Outcome outcome = scratch.shell(R"sh(
    walk() {
      assay $1 --help | grep -q '^Examples:' && echo "has one" || echo "none for $1"
      for word in $(assay $1 --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z-]\{1,\}\) .*/\1/p'); do
        (walk "$1 $word")
      done
    }
    walk '' | sort | uniq -c)sh");
  EXPECT_THAT(outcome.out, ::testing::MatchesRegex(" *[0-9][0-9]+ has one\n"));
}

TEST(Completion, OffersCommandsOptionsAndChoices) {
  const testing::Scratch scratch;
  scratch.write("try.bash", R"sh(source <(assay completion bash)
    try() { COMP_WORDS=(assay "$@"); COMP_CWORD=$#; _assay; echo "${COMPREPLY[*]}"; }
    try pro; try proto fi; try proto fixpoint x --for; try proto fixpoint --format ''; try rdf canon '')sh");
  EXPECT_EQ(scratch.shell("bash try.bash").out, "proto\nfixpoint\n--format\nthesis facts\n\n");
}

TEST(Manual, DescribesEachOption) {
  EXPECT_THAT(testing::Scratch().assay({"manual"}).out, HasSubstr(".B \\&\\-\\-max\\-facts N\n"));
}

}  // namespace
}  // namespace assay::cli
