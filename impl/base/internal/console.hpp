#pragma once

#include <string_view>

#include "assay/base/result.hpp"

// How every program speaks to its user. The library itself never prints.
namespace assay {

constexpr int kCouldNotRun = 2;

// "assay: MESSAGE" on stderr, made safe for a terminal. It does not fail if nobody is reading.
void tell(std::string_view message);

// Tells the error that ends a program, and returns kCouldNotRun. One that does not yet say what to
// do next gets the advice that suits its kind, or else is pointed to the help of `command`.
int give_up(Error error, std::string_view command);

}  // namespace assay
