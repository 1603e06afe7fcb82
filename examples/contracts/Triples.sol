// SPDX-License-Identifier: UNLICENSED
pragma solidity ^0.8.20;

import {Graphs} from "./Graphs.sol";

/// @title Questions about a version of a graph
/// @notice assay onto call Triples.sol count did:ihash:... --deployment FILE --store DIR
contract Triples {
    /// @notice A version document has one line for each triple.
    function count(string calldata version) external view returns (uint256 triples) {
        bytes memory document = Graphs.read(version);
        for (uint256 i = 0; i < document.length; ++i) {
            if (document[i] == "\n") ++triples;
        }
    }

    /// @notice The same bytes, by way of the paper's opcode.
    function digest(string calldata version) external view returns (bytes32) {
        return sha256(Graphs.readByOpcode(version));
    }
}
