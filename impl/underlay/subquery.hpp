#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "assay/base/result.hpp"
#include "assay/underlay/answer.hpp"

// Answering a query from several nodes' data, with provenance kept. Nothing here does I/O.
//
//   const Query part = subquery(query, {&pattern, 1});
//   Solutions rows = *dataset.match(part);
//   const Message question = *pose(part);                     // Send it to a peer, and later:
//   rows = unite(rows, *solutions_in(part, read_answer(reply)->front()));
//   so_far = join(so_far, rows, limits);                      // And after the last part:
//   const Solutions result = conclude(query, so_far, limits);
//
// If any input is cut short, so is the output.
namespace assay::underlay {

// The query made of the patterns with these numbers. Variables keep their names, and there is no
// index. Its URI means nothing: take that from pose().
Query subquery(const Query& query, std::span<const std::size_t> patterns);

// A message that holds `query` alone. `about` goes in its default graph as statements of the query
// graph, each a predicate and an object: a hop limit, say.
Result<Message> pose(const Query& query, std::span<const std::array<std::string, 2>> about = {});

// Every binding of the variables of `query` that gives one of the answer's graphs. Only the
// patterns count, not the URI or the labels. Fails with Errc::invalid if a graph is no instance.
Result<Solutions> solutions_in(const Query& query, const QueryAnswer& answer);

// The rows of both, which have the same variables, once each.
Solutions unite(const Solutions& left, const Solutions& right);

// The natural join, with both rows' sources. Each pair tried is a step of work. The result limit
// does not apply, as later joins may thin the rows out; kJoinRowsMax does.
constexpr std::size_t kJoinRowsMax = 1'000'000;
Solutions join(const Solutions& left, const Solutions& right, const QueryLimits& limits = {});

// From rows that bind all the variables of `query`, what IntegralDataset::solve would give: its
// columns, no two rows with the same graph or index values, sorted and within the result limit.
Solutions conclude(const Query& query, const Solutions& rows, const QueryLimits& limits = {});

}  // namespace assay::underlay
