// SPDX-License-Identifier: UNLICENSED
pragma solidity ^0.8.20;

import {Graphs} from "./Graphs.sol";

/// @title The cheapest request-and-callback oracle
/// @notice Its operator is trusted and unpaid: nothing checks what it delivers.
contract Oracle {
    address private immutable OPERATOR = msg.sender;

    uint256 private lastId;
    mapping(uint256 id => Consumer) private waiting;

    event Requested(uint256 indexed id, string version);

    error NotOperator();

    function request(string calldata version) external {
        waiting[++lastId] = Consumer(msg.sender);
        emit Requested(lastId, version);
    }

    function deliver(uint256 id, bytes calldata document) external {
        if (msg.sender != OPERATOR) revert NotOperator();
        Consumer consumer = waiting[id];
        delete waiting[id];
        consumer.receiveGraph(document);
    }
}

/// @title Gets a graph in one of three ways, and does the same with it
contract Consumer {
    Oracle private immutable ORACLE;

    event Got(bytes32 documentHash);

    error NotTheOracle();

    constructor(Oracle oracle) {
        ORACLE = oracle;
    }

    function byPrecompile(string calldata version) external {
        emit Got(keccak256(Graphs.read(version)));
    }

    function byOpcode(string calldata version) external {
        emit Got(keccak256(Graphs.readByOpcode(version)));
    }

    function byOracle(string calldata version) external {
        ORACLE.request(version);
    }

    function receiveGraph(bytes calldata document) external {
        if (msg.sender != address(ORACLE)) revert NotTheOracle();
        emit Got(keccak256(document));
    }
}
