#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "conformance/json.hpp"
#include "reports/schema/conformance.hpp"

namespace assay::conformance {

class Adapter;
using reports::Clause;
using reports::FailureKind;
using reports::Level;
using reports::Verdict;

// What a law has to say against an answer.
struct Finding {
  // A short phrase with nothing of this input in it, such as "keeps a removed value". Failures are
  // grouped by it and shrunk within it, so tell causes apart as finely as you can.
  std::string cause;
  Json expected;  // Both are shown through show_json.
  Json actual;
  std::string detail;            // What is particular to this input, if that helps.
  std::optional<Clause> clause;  // Where it is more exact than the case's.
  FailureKind kind = FailureKind::wrong_answer;
};

// A reply that is `ok` or `rejected`.
struct Response {
  std::optional<Json> ok;
  std::string rejection;  // The adapter's reason, if there is no `ok`.
};

// One input against one implementation: a law makes its requests and gives its verdict here. A
// trial with no finding passes.
//
// A request that ends in a crash, a time-out, `error`, a broken reply or `unsupported` gives its
// own verdict and returns nothing, and the law should then return. Read replies with at() and
// get(): the exception from a reply of the wrong shape is caught and reported as a broken reply.
class Trial {
 public:
  explicit Trial(Adapter& adapter) : adapter_(adapter) {}

  // For valid input: the reply's `ok`. A rejection fails.
  std::optional<Json> ask(std::string_view operation, const Json& args);
  // For invalid input: fails unless it is rejected. `flaw` is a cause, such as "an empty value
  // set".
  void must_reject(std::string_view operation, const Json& args, std::string_view flaw,
                   std::optional<Clause> clause = {});
  // Where the law itself decides what a rejection means, as under a work limit.
  std::optional<Response> request(std::string_view operation, const Json& args);
  bool offers(std::string_view operation) const;

  // May be called for several causes.
  void fail(Finding finding);
  // The standard allows the answer, but its hash would not match ours.
  void differs(Finding finding);
  // Fails unless the two are equal, and returns whether they are.
  bool expect_equal(const Json& expected, const Json& actual, std::string_view cause);
  // This input says nothing about this implementation.
  void skip(std::string reason);
  // This input is outside the law's domain, as shrinking may leave it. An exception from reading
  // the input before the first request means the same.
  void discard() { record_.discarded = true; }

  // The rest is for the engine.
  struct Ruling {
    Verdict verdict = Verdict::fail;
    Finding finding;
  };
  struct Record {
    std::vector<Ruling> rulings;
    std::optional<std::string> skipped;
    bool discarded = false;
    std::vector<std::string> requests;
    std::vector<Json> replies;  // Each is an `ok`, or text that says what came instead.
    std::vector<bool> strikes;  // For each request: a crash, a time-out or a broken reply.
    std::string adapter_stderr;
  };
  Record& record() { return record_; }

 private:
  Adapter& adapter_;
  Record record_;
};

// What a crash, a time-out, an `error` or a broken reply offends against.
Clause protocol_clause();

// An adapter's message less its numbers and quoted parts, fit to be part of a cause.
std::string gist(std::string_view message);

}  // namespace assay::conformance
