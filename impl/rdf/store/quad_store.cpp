#include "assay/rdf/store/quad_store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <thread>

#include "assay/base/check.hpp"
#include "assay/base/internal/unaligned.hpp"
#include "assay/rdf/store/internal/dictionary.hpp"
#include "assay/rdf/store/internal/rows.hpp"

namespace assay::rdf {
namespace store {
namespace {

// The columns of a quad before it is put in an index's order.
enum Column : std::uint8_t { kSubject, kPredicate, kObject, kGraph, kPosition };

struct Index {
  Table table;
  Order order;
};

constexpr Index kSpog{Table::spog, {kSubject, kPredicate, kObject, kGraph, kPosition}};
constexpr Index kPosg{Table::posg, {kPredicate, kObject, kSubject, kGraph, kPosition}};
constexpr Index kOspg{Table::ospg, {kObject, kSubject, kPredicate, kGraph, kPosition}};
constexpr Index kGspo{Table::gspo, {kGraph, kSubject, kPredicate, kObject, kPosition}};
constexpr Index kGpos{Table::gpos, {kGraph, kPredicate, kObject, kSubject, kPosition}};
constexpr Index kGosp{Table::gosp, {kGraph, kObject, kSubject, kPredicate, kPosition}};

constexpr std::string_view kQuadCountKey = "quads";
// Quads wait to be indexed together, until there are this many.
constexpr std::size_t kPendingMaxRows = std::size_t{4} << 20;

// The index whose first columns are exactly those that `pattern` binds.
const Index& index_for(const QuadPattern& pattern) {
  const bool in_graph = pattern.graph != kAnyTerm;
  if (pattern.predicate != kAnyTerm && pattern.subject == kAnyTerm) {
    return in_graph ? kGpos : kPosg;
  }
  if (pattern.object != kAnyTerm && pattern.predicate == kAnyTerm) {
    return in_graph ? kGosp : kOspg;
  }
  return in_graph ? kGspo : kSpog;
}

std::uint32_t number_of(TermId term) {
  return static_cast<std::uint32_t>(term);
}

Row row_of(TermId subject, TermId predicate, TermId object, TermId graph, std::uint32_t position) {
  return {number_of(subject), number_of(predicate), number_of(object), number_of(graph), position};
}

void sort_distinct(LargeVector<Row>& rows, LargeVector<Row>& spare) {
  sort_by_column(rows, kSubject, spare);
  for (auto begin = rows.begin(); begin != rows.end();) {
    const auto is_other = [&](const Row& row) { return row[kSubject] != (*begin)[kSubject]; };
    const auto end = std::find_if(begin, rows.end(), is_other);
    std::sort(begin, end,
              [](const Row& left, const Row& right) { return key_of(left) < key_of(right); });
    begin = end;
  }
  rows.erase(std::ranges::unique(rows, {}, key_of).begin(), rows.end());
}

// A dataset's spellings as a Placement changes them.
class PlacedSpellings {
 public:
  PlacedSpellings(const Dataset& dataset, const Placement& placement)
      : spellings_(dataset.terms().spellings().begin(), dataset.terms().spellings().end()) {
    for (std::string_view& spelling : spellings_) {
      if (!placement.blank_prefix.empty() && TermView(spelling).is_blank()) {
        spelling = labels_.emplace_back("_:" + placement.blank_prefix).append(spelling.substr(2));
      }
    }
    spellings_[index_of(kDefaultGraph)] = placement.default_graph;
  }

  std::span<const std::string_view> view() const { return spellings_; }

 private:
  std::vector<std::string_view> spellings_;
  std::deque<std::string> labels_;
};

}  // namespace

class Reader {
 public:
  explicit Reader(std::shared_ptr<Tables> tables)
      : tables_(std::move(tables)), dictionary_(*tables_) {}

  Tables& tables() const { return *tables_; }
  Dictionary& dictionary() { return dictionary_; }

  std::uint64_t quad_count() const {
    const ByteView count = tables_->get(Table::header, kQuadCountKey).value_or("");
    return count.size() == sizeof(std::uint64_t) ? load_unaligned<std::uint64_t>(count.data()) : 0;
  }

  std::optional<ByteView> value(std::string_view name) const {
    return name.size() > kQuadStoreNameMaxBytes ? std::nullopt : tables_->get(Table::values, name);
  }

 private:
  std::shared_ptr<Tables> tables_;
  Dictionary dictionary_;
};

class Writer : public Reader {
 public:
  using Reader::Reader;

  void add(std::span<const Quad> quads, std::span<const std::string_view> spellings);
  void flush();
  void remove(LargeVector<Row> rows);

 private:
  std::vector<TermId> intern(std::span<const Quad> quads,
                             std::span<const std::string_view> spellings);
  void change_indexes(Change change, LargeVector<Row>& rows);
  void erase_unused_terms(std::span<const Row> removed);

  LargeVector<Row> pending_;
};

// By index_of(term). Numbering the terms of each position together keeps a block's columns narrow.
std::vector<TermId> Writer::intern(std::span<const Quad> quads,
                                   std::span<const std::string_view> spellings) {
  std::vector<TermId> terms(spellings.size(), kAnyTerm);
  std::vector<std::string_view> used;
  used.reserve(spellings.size());
  for (const Term Quad::*part : {&Quad::graph, &Quad::predicate, &Quad::subject, &Quad::object}) {
    for (const Quad& quad : quads) {
      if (TermId& place = terms[index_of(quad.*part)]; place == kAnyTerm) {
        place = TermId{static_cast<std::uint32_t>(used.size())};
        used.push_back(spellings[index_of(quad.*part)]);
      }
    }
  }
  const std::vector<TermId> stored = dictionary().intern(used);
  for (TermId& term : terms) {
    term = term == kAnyTerm ? kAnyTerm : stored[number_of(term)];
  }
  return terms;
}

void Writer::add(std::span<const Quad> quads, std::span<const std::string_view> spellings) {
  const std::vector<TermId> terms = intern(quads, spellings);
  const auto stored = [&](Term term) { return terms[index_of(term)]; };
  const std::size_t start = pending_.size();
  pending_.resize(start + quads.size());
  for (std::uint32_t position = 0; position < quads.size(); ++position) {
    const Quad& quad = quads[position];
    pending_[start + position] = row_of(stored(quad.subject), stored(quad.predicate),
                                        stored(quad.object), stored(quad.graph), position);
  }
  if (pending_.size() >= kPendingMaxRows) {
    flush();
  }
}

void Writer::flush() {
  change_indexes(Change::insert, pending_);
  pending_.clear();
}

// Each order follows from the one before by a stable sort on a single column.
void Writer::change_indexes(Change change, LargeVector<Row>& rows) {
  if (rows.empty()) {
    return;
  }
  LargeVector<Row> spare;
  LargeVector<Row> by_graph;
  sort_distinct(rows, spare);
  std::uint64_t changed = 0;
  for (const auto& [index, graph_index] :
       {std::pair(kSpog, kGspo), {kOspg, kGosp}, {kPosg, kGpos}}) {
    sort_by_column(rows, index.order.front(), spare);
    changed = apply(change, tables(), index.table, rows, index.order);
    const bool is_by_graph =
        std::ranges::is_sorted(rows, {}, [](const Row& row) { return row[kGraph]; });
    if (!is_by_graph) {
      by_graph.resize(rows.size());
      std::ranges::copy(rows, by_graph.begin());
      sort_by_column(by_graph, kGraph, spare);
    }
    apply(change, tables(), graph_index.table, is_by_graph ? rows : by_graph, graph_index.order);
  }
  const std::uint64_t count =
      change == Change::insert ? quad_count() + changed : quad_count() - changed;
  tables().put(Table::header, kQuadCountKey, bytes_of(count));
}

void Writer::remove(LargeVector<Row> rows) {
  change_indexes(Change::erase, rows);
  erase_unused_terms(rows);
}

void Writer::erase_unused_terms(std::span<const Row> removed) {
  LargeVector<Row> candidates;
  LargeVector<Row> spare;
  std::vector<TermId> terms;
  for (const Column column : {kSubject, kPredicate, kObject, kGraph}) {
    candidates.resize(removed.size());
    std::ranges::copy(removed, candidates.begin());
    sort_by_column(candidates, column, spare);
    const auto before = static_cast<std::ptrdiff_t>(terms.size());
    for (const Row& row : candidates) {
      terms.push_back(TermId{row[column]});
    }
    std::inplace_merge(terms.begin(), terms.begin() + before, terms.end());
    terms.erase(std::unique(terms.begin(), terms.end()), terms.end());
  }
  for (const Table table : {Table::spog, Table::posg, Table::ospg, Table::gspo}) {
    RowCursor cursor(tables());
    std::erase_if(terms, [&](TermId term) {
      const std::uint32_t number = number_of(term);
      cursor.seek(table, make_key(number, 0, 0, 0), make_key(number, kFirstLocalTermId, 0, 0));
      Row row;
      return term == kDefaultGraphId || cursor.next(row);
    });
  }
  dictionary().erase(terms);
}

}  // namespace store

using store::Row;
using store::Table;

QuadView::QuadView(std::shared_ptr<store::Reader> reader) : reader_(std::move(reader)) {}

std::optional<TermId> QuadView::find(std::string_view spelling) const {
  return reader_->dictionary().find(spelling);
}

std::string_view QuadView::spelling(TermId term) const {
  return reader_->dictionary().spelling(term);
}

std::uint64_t QuadView::quad_count() const {
  return reader_->quad_count();
}

std::uint64_t QuadView::count(const QuadPattern& pattern, std::uint64_t at_most) const {
  return QuadCursor(*this, pattern).count(at_most);
}

std::vector<TermId> QuadView::graphs() const {
  std::vector<TermId> graphs;
  store::RowCursor cursor(reader_->tables());
  cursor.seek(Table::gspo, 0, ~store::Key{0});
  for (Row row; cursor.next(row) && row[0] < kFirstLocalTermId;) {
    graphs.push_back(TermId{row[0]});
    cursor.seek(Table::gspo, store::make_key(row[0] + 1, 0, 0, 0), ~store::Key{0});
  }
  return graphs;
}

std::optional<ByteView> QuadView::value(std::string_view name) const {
  return reader_->value(name);
}

Result<void> QuadView::for_each_value(std::string_view name_prefix, const Visitor& visit) const {
  for (std::string from(name_prefix); from.size() <= kQuadStoreNameMaxBytes + 1;) {
    const std::optional<store::Entry> entry = reader_->tables().seek(Table::values, from);
    if (!entry || !entry->key.starts_with(name_prefix)) {
      break;
    }
    ASSAY_TRY(visit(entry->key, entry->content));
    from.assign(entry->key).push_back('\0');
  }
  return status();
}

Result<void> QuadView::status() const {
  return reader_->tables().status();
}

struct QuadCursor::Place {
  store::RowCursor rows;
  const store::Index* index = &store::kSpog;
};

QuadCursor::QuadCursor(const QuadView& view)
    : place_(std::make_unique<Place>(Place{store::RowCursor(view.reader_->tables())})) {}
QuadCursor::QuadCursor(QuadCursor&& other) noexcept = default;
QuadCursor& QuadCursor::operator=(QuadCursor&& other) noexcept = default;
QuadCursor::~QuadCursor() = default;

void QuadCursor::seek(const QuadPattern& pattern) {
  const store::Index& index = store::index_for(pattern);
  const Row given =
      store::row_of(pattern.subject, pattern.predicate, pattern.object, pattern.graph, 0);
  Row least{};
  Row greatest{};
  for (std::size_t column = 0; column < 4; ++column) {
    greatest[column] = given[index.order[column]];  // kAnyTerm is the greatest number.
    least[column] = TermId{greatest[column]} == kAnyTerm ? 0 : greatest[column];
  }
  place_->index = &index;
  place_->rows.seek(index.table, store::key_of(least), store::key_of(greatest));
}

bool QuadCursor::next() {
  Row row;
  if (!place_->rows.next(row)) {
    return false;
  }
  Row parts;
  for (std::size_t column = 0; column < store::kColumns; ++column) {
    parts[place_->index->order[column]] = row[column];
  }
  quad_ = {TermId{parts[0]}, TermId{parts[1]}, TermId{parts[2]}, TermId{parts[3]}, parts[4]};
  return true;
}

std::uint64_t QuadCursor::count(std::uint64_t at_most) const {
  return place_->rows.count(at_most);
}

QuadTransaction::QuadTransaction(std::shared_ptr<store::Writer> writer)
    : writer_(std::move(writer)) {}

Result<void> QuadTransaction::add(const Dataset& dataset, const Placement& placement) {
  return add(dataset.quads(), store::PlacedSpellings(dataset, placement).view());
}

Result<void> QuadTransaction::add(std::span<const Quad> quads,
                                  std::span<const std::string_view> spellings) {
  if (quads.size() >= kFirstLocalTermId) {
    return fail(Errc::limit_exceeded, "too many quads to add at once");
  }
  writer_->add(quads, spellings);
  return writer_->tables().status();
}

Result<void> QuadTransaction::remove(const Dataset& dataset, const Placement& placement) {
  writer_->flush();
  const store::PlacedSpellings spellings(dataset, placement);
  std::vector<TermId> terms;
  for (const std::string_view spelling : spellings.view()) {
    terms.push_back(writer_->dictionary().find(spelling).value_or(kAnyTerm));
  }
  const auto stored = [&](Term term) { return terms[index_of(term)]; };
  LargeVector<Row> rows;
  for (const Quad& quad : dataset.quads()) {
    const Row row = store::row_of(stored(quad.subject), stored(quad.predicate), stored(quad.object),
                                  stored(quad.graph), 0);
    if (TermId{std::ranges::max(row)} != kAnyTerm) {
      rows.push_back(row);
    }
  }
  writer_->remove(std::move(rows));
  return writer_->tables().status();
}

Result<void> QuadTransaction::remove_graph(std::string_view spelling) {
  return remove_graphs(std::array{std::string(spelling)});
}

Result<void> QuadTransaction::remove_graphs(std::span<const std::string> spellings) {
  ASSAY_ASSIGN(const QuadView before, view());
  LargeVector<Row> rows;
  for (const std::string& spelling : spellings) {
    const TermId graph = before.find(spelling).value_or(TermId{kFirstLocalTermId});
    for (QuadCursor cursor(before, {.graph = graph}); cursor.next();) {
      const StoredQuad& quad = cursor.quad();
      rows.push_back(store::row_of(quad.subject, quad.predicate, quad.object, quad.graph, 0));
    }
  }
  writer_->remove(std::move(rows));
  return writer_->tables().status();
}

std::optional<ByteView> QuadTransaction::value(std::string_view name) const {
  return writer_->value(name);
}

Result<void> QuadTransaction::set_value(std::string_view name, ByteView content) {
  if (name.empty() || name.size() > kQuadStoreNameMaxBytes) {
    return fail(Errc::invalid,
                fmt::format("a value's name has 1 to {} bytes", kQuadStoreNameMaxBytes));
  }
  writer_->tables().put(Table::values, name, Bytes(content));  // It may be another value's.
  return writer_->tables().status();
}

Result<void> QuadTransaction::remove_value(std::string_view name) {
  if (value(name)) {
    writer_->tables().erase(Table::values, name);
  }
  return writer_->tables().status();
}

Result<QuadView> QuadTransaction::view() {
  writer_->flush();
  ASSAY_TRY(writer_->tables().status());
  return QuadView(writer_);
}

Result<void> QuadTransaction::commit() {
  const std::shared_ptr<store::Writer> writer = std::move(writer_);
  ASSAY_CHECK(writer != nullptr);
  writer->flush();
  return writer->tables().commit();
}

Result<QuadStore> QuadStore::open(const std::string& folder, bool create) {
  ASSAY_ASSIGN(auto backend, store::open_lmdb_backend(folder, create));
  return QuadStore(std::move(backend));
}

QuadStore QuadStore::in_memory() {
  return QuadStore(store::make_memory_backend());
}

Result<QuadView> QuadStore::read() const {
  ASSAY_ASSIGN(auto tables, backend_->read());
  return QuadView(std::make_shared<store::Reader>(std::move(tables)));
}

Result<QuadTransaction> QuadStore::write(std::chrono::milliseconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (true) {
    ASSAY_ASSIGN(auto tables, backend_->try_write());
    if (tables) {
      return QuadTransaction(std::make_shared<store::Writer>(std::move(tables)));
    }
    if (std::chrono::steady_clock::now() >= deadline) {
      return fail(Errc::timed_out, "another writer still holds the quad store; try again later");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

}  // namespace assay::rdf
