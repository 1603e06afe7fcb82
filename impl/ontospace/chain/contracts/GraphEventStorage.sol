// SPDX-License-Identifier: UNLICENSED
pragma solidity 0.8.37;

import {NodeSynchronizationRegistry} from "./NodeSynchronizationRegistry.sol";

/// @title The graph versions of a sidechain
/// @notice An append-only list of records about graphs. The graphs themselves stay on the nodes.
contract GraphEventStorage {
    struct GraphEvent {
        bytes32 iHash;
        bytes32 contentDigest;
        uint64 versionTime;
        uint64 blockNumber;
        address sourceNode;
        string realGraphIri;
    }

    uint256 private constant NAME_MAX_BYTES = 2048;
    /// @dev Bounds how long a node with a wrong clock can keep others from adding to a name.
    uint256 private constant LEAD_MAX_SECONDS = 900;

    NodeSynchronizationRegistry private immutable REGISTRY;

    GraphEvent[] public graphEvents;
    /// @dev One more than the index, so that 0 means unknown.
    mapping(bytes32 iHash => mapping(uint64 versionTime => uint256)) private ordinals;
    mapping(string realGraphIri => uint64 versionTime) private latestTimes;

    event GraphAdded(
        uint256 indexed index,
        bytes32 indexed iHash,
        address indexed sourceNode,
        bytes32 contentDigest,
        uint64 versionTime,
        string realGraphIri
    );

    error NotANode();
    error BadArgument();
    error DuplicateVersion();
    error StaleVersion();

    constructor(NodeSynchronizationRegistry registry) {
        REGISTRY = registry;
    }

    /// @notice Records a version. Any registered node may add to any name.
    /// @param contentDigest SHA-256 of the version document. It binds the content; iHash does not.
    /// @param versionTime Unix milliseconds, later than the name's last.
    function addGraph(
        string calldata realGraphIri,
        bytes32 iHash,
        bytes32 contentDigest,
        uint64 versionTime
    ) external returns (uint256 index) {
        if (!REGISTRY.isNode(msg.sender)) revert NotANode();
        uint256 nameBytes = bytes(realGraphIri).length;
        if (nameBytes == 0 || nameBytes > NAME_MAX_BYTES) revert BadArgument();
        if (versionTime == 0 || versionTime > (block.timestamp + LEAD_MAX_SECONDS) * 1000) {
            revert BadArgument();
        }
        if (ordinals[iHash][versionTime] != 0) revert DuplicateVersion();
        if (versionTime <= latestTimes[realGraphIri]) revert StaleVersion();

        index = graphEvents.length;
        GraphEvent storage added = graphEvents.push();
        added.iHash = iHash;
        added.contentDigest = contentDigest;
        added.versionTime = versionTime;
        added.blockNumber = uint64(block.number);
        added.sourceNode = msg.sender;
        added.realGraphIri = realGraphIri;
        ordinals[iHash][versionTime] = index + 1;
        latestTimes[realGraphIri] = versionTime;
        emit GraphAdded(index, iHash, msg.sender, contentDigest, versionTime, realGraphIri);
    }

    function graphEventCount() external view returns (uint256) {
        return graphEvents.length;
    }

    /// @notice Resolves did:ihash:{iHash}:{versionTime} to the index of its event.
    function lookup(bytes32 iHash, uint64 versionTime)
        external
        view
        returns (bool found, uint256 index)
    {
        uint256 ordinal = ordinals[iHash][versionTime];
        if (ordinal != 0) return (true, ordinal - 1);
    }
}
