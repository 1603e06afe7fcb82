#pragma once

#include <string>
#include <vector>

#include "reports/diff.hpp"
#include "reports/digest.hpp"

namespace assay::reports {

// One labelled part of what a report shows about a failure. Its text is safe for a terminal.
struct Exhibit {
  enum class Form { sentence, block, diff };

  Form form = Form::sentence;
  std::string label;
  std::vector<DiffLine> lines;  // All of Kind::same, unless the form is a diff.
};

// The clause, the smallest input, the answers, stderr and how to replay it, in reading order.
std::vector<Exhibit> exhibits_of(const Cause& cause);

// The exhibit's lines as plain text; those of a diff begin with their sign.
std::vector<std::string> plain_lines(const Exhibit& exhibit);

// The reason and all exhibits, for formats that take a failure as one piece of text.
std::string plain_text(const Cause& cause);

}  // namespace assay::reports
