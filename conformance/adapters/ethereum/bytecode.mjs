// node bytecode.mjs FILE.sol...: prints impl/ontospace/chain/internal/bytecode.hpp.
import { compile, readSources } from './solidity.mjs';

const contracts = await compile(readSources(process.argv.slice(2)));
const constants = Object.keys(contracts)
  .sort()
  .map((name) => {
    const lines = contracts[name].bytecode.replace(/.{1,92}/g, '\n    "$&"');
    return `constexpr std::string_view k${name} =${lines};\n`;
  });

process.stdout.write(`#pragma once

#include <string_view>

// Generated from ../contracts by \`.ci/checks/solidity --update\`. A test compiles them again and
// compares. It is kept here so that building Assay and deploying need no Solidity compiler.
namespace assay::ontospace::chain::bytecode {

${constants.join('\n')}
}  // namespace assay::ontospace::chain::bytecode
`);
