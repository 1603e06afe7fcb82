// SPDX-License-Identifier: UNLICENSED
pragma solidity ^0.8.20;

/// @title Reading graphs, on an EVM that has Ontospace's precompile and opcode
/// @notice Both take a did:ihash name and give its version document, which is sorted N-Triples.
library Graphs {
    address private constant PRECOMPILE = address(0x0a00);
    address private constant OPCODE_PROXY = address(0x0a01);

    /// @notice An ordinary name is refused, because its latest version changes.
    error NotAVersionName();
    /// @notice The chain has no such version, or not yet at its finality depth.
    error NotFinal();
    /// @notice What was announced under that name is not a valid version document.
    error VoidVersion();
    error OutOfGas();

    function read(string memory version) internal view returns (bytes memory) {
        return _ask(PRECOMPILE, version);
    }

    function readByOpcode(string memory version) internal view returns (bytes memory) {
        return _ask(OPCODE_PROXY, version);
    }

    function _ask(address reader, string memory version) private view returns (bytes memory) {
        (bool found, bytes memory answer) = reader.staticcall(bytes(version));
        if (found) return answer;
        if (answer.length == 0) revert OutOfGas();
        if (answer[0] == 0x01) revert NotAVersionName();
        if (answer[0] == 0x02) revert NotFinal();
        revert VoidVersion();
    }
}
