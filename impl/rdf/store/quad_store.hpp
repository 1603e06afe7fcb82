#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/bytes.hpp"
#include "assay/base/result.hpp"
#include "assay/rdf/dataset.hpp"

// An indexed set of quads, with small named values that change in the same transactions.
//
//   ASSAY_ASSIGN(QuadStore store, QuadStore::open("quads"));  // Or QuadStore::in_memory().
//   ASSAY_ASSIGN(QuadTransaction change, store.write());
//   ASSAY_TRY(change.add(dataset, {.default_graph = "<urn:g>"}));
//   ASSAY_TRY(change.commit());
//   ASSAY_ASSIGN(const QuadView view, store.read());
//   for (QuadCursor cursor(view, {.graph = *view.find("<urn:g>")}); cursor.next();) { ... }
//
// Terms are canonical spellings (term.hpp) and are never rewritten. Threads may share a store, but
// not a view, cursor or transaction. docs/quad-store.md has the format.
namespace assay::rdf {

namespace store {
class Backend;
class Reader;
class Writer;
}  // namespace store

constexpr unsigned kQuadStoreFormatVersion = 1;
constexpr std::size_t kQuadStoreNameMaxBytes = 480;

// A term of one store. It lasts until the last quad that uses it is removed, and is not used again.
enum class TermId : std::uint32_t {};
// Spelled as the empty string.
constexpr TermId kDefaultGraphId{};
// A store never numbers a term from here on, so callers may, for terms of their own.
constexpr std::uint32_t kFirstLocalTermId = std::uint32_t{1} << 31;
// Matches anything in a pattern, and stands for "unbound" in a solution.
constexpr TermId kAnyTerm{std::numeric_limits<std::uint32_t>::max()};

struct StoredQuad {
  TermId subject{};
  TermId predicate{};
  TermId object{};
  TermId graph{};
  // Its place among the quads of the call that first added it, from 0.
  std::uint32_t position = 0;

  bool operator==(const StoredQuad&) const = default;
};

struct QuadPattern {
  TermId subject = kAnyTerm;
  TermId predicate = kAnyTerm;
  TermId object = kAnyTerm;
  TermId graph = kAnyTerm;
};

// One state of a store, which later commits do not change. The text that it returns lasts as long
// as it does. A read that meets damage finds nothing and is remembered: ask status() at the end.
class QuadView {
 public:
  // An error ends the listing and is passed on.
  using Visitor = std::function<Result<void>(std::string_view name, ByteView content)>;

  explicit QuadView(std::shared_ptr<store::Reader> reader);

  std::optional<TermId> find(std::string_view spelling) const;
  // `term` must be one of this view's.
  std::string_view spelling(TermId term) const;

  std::uint64_t quad_count() const;
  // How many quads match, or `at_most` if more do. It reads one number for each few hundred quads.
  std::uint64_t count(const QuadPattern& pattern,
                      std::uint64_t at_most = std::numeric_limits<std::uint64_t>::max()) const;
  // The graphs that hold a quad, by number. The default graph may be among them.
  std::vector<TermId> graphs() const;

  std::optional<ByteView> value(std::string_view name) const;
  // In order of name.
  Result<void> for_each_value(std::string_view name_prefix, const Visitor& visit) const;

  Result<void> status() const;

 private:
  friend class QuadCursor;
  std::shared_ptr<store::Reader> reader_;
};

// The quads that match a pattern, each found through an index whatever is bound. Those that differ
// only in their graph come one after another. The view must outlive it.
class QuadCursor {
 public:
  explicit QuadCursor(const QuadView& view);
  QuadCursor(const QuadView& view, const QuadPattern& pattern) : QuadCursor(view) { seek(pattern); }
  QuadCursor(QuadCursor&& other) noexcept;
  QuadCursor& operator=(QuadCursor&& other) noexcept;
  ~QuadCursor();

  // Starts again. It is quicker than a new cursor, and quickest near the last place.
  void seek(const QuadPattern& pattern);
  // Moves to the first match, and then to each next one.
  bool next();
  const StoredQuad& quad() const { return quad_; }
  // How many matches are still to come, or `at_most` if more are.
  std::uint64_t count(std::uint64_t at_most) const;

 private:
  struct Place;
  std::unique_ptr<Place> place_;
  StoredQuad quad_;
};

// How a dataset's terms are spelled in the store.
struct Placement {
  // The spelling of the graph that receives the dataset's default graph.
  std::string default_graph;
  // Goes before each blank node's label. Equal labels are one node throughout a store, so give each
  // document a prefix of its own to keep their nodes apart.
  std::string blank_prefix;
};

// The store's one writer, which stays on the thread that began it. Nobody else sees its changes
// until commit, and dropping it undoes them. After a failure it can only be dropped.
class QuadTransaction {
 public:
  explicit QuadTransaction(std::shared_ptr<store::Writer> writer);
  QuadTransaction(QuadTransaction&&) noexcept = default;
  QuadTransaction& operator=(QuadTransaction&&) noexcept = default;
  ~QuadTransaction() = default;

  // Quads that are there already stay as they are.
  Result<void> add(const Dataset& dataset, const Placement& placement = {});
  // The same for quads whose terms are spelled by spellings[index_of(term)], no two alike.
  Result<void> add(std::span<const Quad> quads, std::span<const std::string_view> spellings);
  // Quads that are absent are ignored. Terms that no quad uses any more go too.
  Result<void> remove(const Dataset& dataset, const Placement& placement = {});
  Result<void> remove_graph(std::string_view spelling);
  Result<void> remove_graphs(std::span<const std::string> spellings);

  // A name has 1 to kQuadStoreNameMaxBytes bytes. What value() returns lasts until the next change.
  std::optional<ByteView> value(std::string_view name) const;
  Result<void> set_value(std::string_view name, ByteView content);
  Result<void> remove_value(std::string_view name);

  // The store with the changes so far. Drop it before the next change, and before commit.
  Result<QuadView> view();

  // Applies everything, durably, or nothing. Either way the transaction is over.
  Result<void> commit();

 private:
  std::shared_ptr<store::Writer> writer_;
};

// Copies of a QuadStore are the same store.
class QuadStore {
 public:
  // A store in a folder, on LMDB, which any number of processes may open. Errors name the folder:
  // Errc::not_found if there is none and `create` is false, Errc::unsupported for a newer format
  // and Errc::io for a damaged one.
  static Result<QuadStore> open(const std::string& folder, bool create = true);
  // A store that touches no disk and ends with its last copy.
  static QuadStore in_memory();

  // Readers and the writer never wait for each other.
  Result<QuadView> read() const;
  // Waits for the writer before it, in any process; fails with Errc::timed_out after `patience`.
  Result<QuadTransaction> write(std::chrono::milliseconds patience = std::chrono::minutes(1));

 private:
  explicit QuadStore(std::shared_ptr<store::Backend> backend) : backend_(std::move(backend)) {}

  std::shared_ptr<store::Backend> backend_;
};

}  // namespace assay::rdf
