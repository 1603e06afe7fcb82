// SPDX-License-Identifier: UNLICENSED
pragma solidity 0.8.37;

/// @title The nodes of a sidechain
/// @notice Says where each node is and how many graph events it has applied. Membership is by
/// permission, because a node that announces a graph and withholds it stalls all the others.
contract NodeSynchronizationRegistry {
    uint256 private constant URL_MAX_BYTES = 2048;

    address private immutable OWNER = msg.sender;

    /// @notice A node says that it has applied the events before this index.
    mapping(address nodeId => uint256 count) public nodeSynchronizationProgress;
    /// @notice The base URL of a node's shell. Empty for an address that is not a node.
    mapping(address nodeId => string url) public nodeUrl;
    /// @notice The nodes, in the order in which they were first registered.
    address[] public nodeAt;

    event NodeRegistered(address indexed nodeId, string url);
    event Progress(address indexed nodeId, uint256 count);

    error NotOwner();
    error NotANode();
    error BadArgument();

    /// @notice Adds a node, or changes its URL. Only the deployer may.
    function registerNode(address nodeId, string calldata url) external {
        if (msg.sender != OWNER) revert NotOwner();
        if (bytes(url).length == 0 || bytes(url).length > URL_MAX_BYTES) revert BadArgument();
        if (!isNode(nodeId)) nodeAt.push(nodeId);
        nodeUrl[nodeId] = url;
        emit NodeRegistered(nodeId, url);
    }

    /// @notice Sets the sender's progress. It may go down, since a node can lose its disk.
    function setProgress(uint256 count) external {
        if (!isNode(msg.sender)) revert NotANode();
        nodeSynchronizationProgress[msg.sender] = count;
        emit Progress(msg.sender, count);
    }

    function nodeCount() external view returns (uint256) {
        return nodeAt.length;
    }

    function isNode(address nodeId) public view returns (bool) {
        return bytes(nodeUrl[nodeId]).length != 0;
    }
}
