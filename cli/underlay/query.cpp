// assay underlay query

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "assay/base/file.hpp"
#include "assay/base/internal/console.hpp"
#include "assay/base/text.hpp"
#include "assay/underlay/subquery.hpp"
#include "cli/answer.hpp"
#include "cli/underlay/common.hpp"
#include "daemon/message_word.hpp"

namespace assay::cli {
namespace {

using underlay::Message;
using underlay::Outcome;
using underlay::Solutions;

struct QuerySettings {
  std::string file = "-";
  std::string format = "nquads";
  bool table = false;
  bool json = false;
  bool network = false;
  underlay::QueryLimits limits;
  UnderlayOptions options;
};

// A node's reply to each query of a message.
struct Reply {
  std::vector<Solutions> solutions;
  Message answer;
};

// As the user's file wrote it, where its syntax keeps labels.
std::string heading(const Message& question, const std::string& variable) {
  constexpr std::string_view kPrefix = "_:c14n";
  return std::string(question.input_label(std::stoul(variable.substr(kPrefix.size()))));
}

std::vector<std::string> source_uris(const Solutions& rows, std::size_t row) {
  std::vector<std::string> uris;
  for (const underlay::Uri& source : rows.sources(row)) {
    uris.push_back(source.to_string());
  }
  return uris;
}

std::string aligned(const std::vector<std::vector<std::string>>& lines) {
  constexpr std::size_t kPaddedWidthMax = 72;
  const auto width = [](const std::string& cell) { return position_of(cell, cell.size()).column; };
  std::vector<std::size_t> widths(lines.front().size());
  for (const std::vector<std::string>& cells : lines) {
    for (std::size_t column = 0; column < cells.size(); ++column) {
      widths[column] = std::max(widths[column], std::min(width(cells[column]), kPaddedWidthMax));
    }
  }
  std::string text;
  for (const std::vector<std::string>& cells : lines) {
    for (std::size_t column = 0; column + 1 < cells.size(); ++column) {
      const std::size_t own = width(cells[column]);
      text.append(cells[column]).append(std::max(widths[column], own) - own + 2, ' ');
    }
    text += cells.back() + "\n";
  }
  return text;
}

std::string as_table(const Message& question, const Solutions& rows) {
  std::vector<std::vector<std::string>> lines(1);
  for (const std::string& variable : rows.variables()) {
    lines[0].push_back(printable(heading(question, variable)));
  }
  lines[0].emplace_back("sources");
  for (std::size_t row = 0; row < rows.size(); ++row) {
    std::vector<std::string>& cells = lines.emplace_back();
    std::ranges::transform(rows.values(row), std::back_inserter(cells), printable);
    const std::vector<std::string> sources = source_uris(rows, row);
    cells.push_back(sources.empty() ? "implied" : fmt::format("{}", fmt::join(sources, " ")));
  }
  return aligned(lines) + fmt::format("{} result{} ({})\n", rows.size(),
                                      rows.size() == 1 ? "" : "s", name_of(rows.outcome()));
}

std::string as_json(const Message& question, const Reply& reply) {
  auto queries = nlohmann::json::array();
  for (std::size_t index = 0; index < reply.solutions.size(); ++index) {
    const Solutions& rows = reply.solutions[index];
    auto results = nlohmann::json::array();
    for (std::size_t row = 0; row < rows.size(); ++row) {
      auto values = nlohmann::json::object();
      for (std::size_t column = 0; column < rows.variables().size(); ++column) {
        values[heading(question, rows.variables()[column])] = rows.value(row, column);
      }
      results.push_back({{"values", std::move(values)}, {"sources", source_uris(rows, row)}});
    }
    queries.push_back({{"query", question.queries()[index].uri.to_string()},
                       {"outcome", name_of(rows.outcome())},
                       {"results", std::move(results)}});
  }
  const nlohmann::json whole = {{"answer", reply.answer.uri().to_string()},
                                {"queries", std::move(queries)}};
  return whole.dump() + "\n";
}

Result<void> print_reply(const Message& question, const Reply& reply,
                         const QuerySettings& settings) {
  if (settings.json) {
    return write_stdout(as_json(question, reply));
  }
  if (!settings.table) {
    return print_message(reply.answer, settings.format);
  }
  std::string text;
  for (std::size_t index = 0; index < reply.solutions.size(); ++index) {
    if (reply.solutions.size() > 1) {
      text += (index == 0 ? "" : "\n") + question.queries()[index].uri.to_string() + "\n";
    }
    text += as_table(question, reply.solutions[index]);
  }
  return write_stdout(text);
}

std::string_view why_partial(Outcome outcome, bool is_from_node) {
  if (outcome == Outcome::peers_missing) {
    return "some peers did not answer, or lie beyond the hop limit";
  }
  if (is_from_node) {
    return "it is past the node's limits; narrow the query";
  }
  return outcome == Outcome::result_limit
             ? "there are more results than the limit; raise it with --max-results N"
             : "it takes more work than the limit; raise it with --max-steps N";
}

Result<Reply> ask_own_dataset(UnderlaySession& session, const Message& question,
                              const underlay::QueryLimits& limits) {
  ASSAY_ASSIGN(const underlay::IntegralDataset dataset, session.dataset());
  ASSAY_ASSIGN(const underlay::NodeFacts node, session.node_facts());
  std::vector<Solutions> solutions;
  for (const underlay::Query& query : question.queries()) {
    ASSAY_ASSIGN(solutions.emplace_back(), dataset.solve(query, node, limits));
  }
  ASSAY_ASSIGN(Message answer, underlay::write_answer(question.queries(), solutions, node.self));
  return Reply{std::move(solutions), std::move(answer)};
}

// The paper's nodes state no outcome, and say nothing of a query that has no result.
Result<Solutions> solutions_for(const underlay::Query& query,
                                std::span<const underlay::QueryAnswer> parts) {
  const auto part = std::ranges::find(parts, query.uri, &underlay::QueryAnswer::query);
  if (part == parts.end() || !part->outcome) {
    tell("warning: the peer does not say whether it has given every result of " +
         query.uri.to_string());
  }
  if (part == parts.end()) {
    return Solutions(query.variables);
  }
  ASSAY_ASSIGN(const Solutions rows, underlay::solutions_in(query, *part));
  return underlay::conclude(query, rows, {.results_max = underlay::kJoinRowsMax});
}

Result<Reply> ask_node(UnderlaySession& session, const Message& question) {
  ASSAY_ASSIGN(const std::string word, session.transmit("underlay-ask", question));
  ASSAY_ASSIGN(Message answer, daemon::read_word(word));
  ASSAY_ASSIGN(const std::vector<underlay::QueryAnswer> parts, underlay::read_answer(answer));
  std::vector<Solutions> solutions;
  for (const underlay::Query& query : question.queries()) {
    ASSAY_ASSIGN(solutions.emplace_back(), solutions_for(query, parts));
  }
  return Reply{std::move(solutions), std::move(answer)};
}

Result<void> check_usage(const QuerySettings& settings, bool asks_node) {
  const underlay::QueryLimits defaults;
  if (asks_node && (settings.limits.results_max != defaults.results_max ||
                    settings.limits.work_max != defaults.work_max)) {
    return fail(Errc::invalid,
                "a node sets its own limits; leave out --max-results and --max-steps");
  }
  if (settings.network && settings.options.peer) {
    return fail(Errc::invalid, "choose one of --network and --peer");
  }
  return {};
}

Result<Exit> query(const QuerySettings& settings) {
  const bool asks_node = settings.network || settings.options.peer;
  ASSAY_TRY(check_usage(settings, asks_node));
  UnderlaySession session(settings.options);
  ASSAY_ASSIGN(const Message question, session.read(settings.file));
  if (question.queries().empty()) {
    return in_file<Exit>(input_name(settings.file),
                         fail(Errc::invalid,
                              "this holds no query; the Underlay's rule is \"Queries must be "
                              "explicitly typed in messages\" (ul:Query): put the patterns in a "
                              "named graph, and type it ul:Query in the default graph"));
  }
  ASSAY_ASSIGN(const Reply reply, asks_node ? ask_node(session, question)
                                            : ask_own_dataset(session, question, settings.limits));
  // The answer names the query only by its URI, so whoever verifies it has to find the text.
  if (const Result<void> kept = session.keep(question); !kept) {
    tell("warning: the query is not kept for `verify`: " + kept.error().describe());
  }
  ASSAY_TRY(print_reply(question, reply, settings));
  Exit status = Exit::success;
  for (std::size_t index = 0; index < reply.solutions.size(); ++index) {
    if (const Outcome outcome = reply.solutions[index].outcome(); outcome != Outcome::complete) {
      tell(fmt::format("the answer to {} is partial: {}", question.queries()[index].uri.to_string(),
                       why_partial(outcome, asks_node)));
      status = Exit::negative_verdict;
    }
  }
  return status;
}

void define_query(Command& command) {
  auto& settings = command.settings<QuerySettings>();
  command.add({"FILE", &settings.file, "A message with graphs typed ul:Query, or its URI"});
  command.add({.names = "--format",
               .target = &settings.format,
               .help = "The syntax of the answer",
               .choices = {"nquads", "trig", "jsonld"}});
  command.add({"--table", &settings.table, "Print a table for people, not a message"});
  add_json_option(command, settings.json);
  command.add({"--max-results", &settings.limits.results_max,
               "For each query; past it the answer is partial and the exit status is 1", "N"});
  command.add({"--max-steps", &settings.limits.work_max,
               "The same for each query's index lookups and quads read", "N"});
  command.add({"--network", &settings.network, "Ask the store's running node, and so its peers"});
  settings.options.add_recipient_to(command, "The node to ask", false);
  settings.options.add_to(command);
  command.example("assay underlay query examples/underlay/birth-date.jsonld --table");
  command.on_run([&settings] { return query(settings); });
}

const Registration kQuery("underlay query", "Answer a message's queries, citing each source quad",
                          define_query);

}  // namespace
}  // namespace assay::cli
