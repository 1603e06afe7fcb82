// SPDX-License-Identifier: UNLICENSED
pragma solidity 0.8.37;

/// @title Sidechains' Merkle roots, on their parent chain
/// @notice A sidechain's batches cover its events without gaps, and are never replaced.
contract TetherAnchor {
    struct Batch {
        uint64 first;
        uint64 count;
        bytes32 root;
    }

    bytes1 private constant LEAF_TAG = 0x00;
    bytes1 private constant NODE_TAG = 0x01;

    address private immutable OPERATOR = msg.sender;

    mapping(bytes32 sidechainId => Batch[]) public batches;

    event Anchored(
        bytes32 indexed sidechainId,
        uint256 indexed batch,
        uint64 first,
        uint64 count,
        bytes32 root
    );

    error NotOperator();
    error BadArgument();

    /// @notice Stores the root over `count` events from index `first`. Only the deployer may.
    function anchor(bytes32 sidechainId, uint64 first, uint64 count, bytes32 root) external {
        if (msg.sender != OPERATOR) revert NotOperator();
        Batch[] storage anchored = batches[sidechainId];
        uint256 batch = anchored.length;
        uint64 end = batch == 0 ? 0 : anchored[batch - 1].first + anchored[batch - 1].count;
        if (first != end || count == 0 || count > type(uint64).max - end) revert BadArgument();
        anchored.push(Batch(first, count, root));
        emit Anchored(sidechainId, batch, first, count, root);
    }

    function batchCount(bytes32 sidechainId) external view returns (uint256) {
        return batches[sidechainId].length;
    }

    /// @notice Checks an inclusion proof, as RFC 9162 section 2.1.3.2 does.
    /// @param path The siblings, from the leaf up.
    /// @return False for an unknown batch or a bad proof.
    function verify(
        bytes32 sidechainId,
        uint256 batch,
        uint64 position,
        bytes calldata leafData,
        bytes32[] calldata path
    ) external view returns (bool) {
        if (batch >= batches[sidechainId].length) return false;
        bytes32 leaf = sha256(abi.encodePacked(LEAF_TAG, leafData));
        return _includes(batches[sidechainId][batch], position, leaf, path);
    }

    function _includes(Batch memory tree, uint64 index, bytes32 hash, bytes32[] calldata path)
        private
        pure
        returns (bool)
    {
        if (index >= tree.count) return false;
        uint64 last = tree.count - 1;
        for (uint256 i = 0; i < path.length; ++i) {
            if (last == 0) return false;
            if (index % 2 == 1 || index == last) {
                hash = sha256(abi.encodePacked(NODE_TAG, path[i], hash));
                while (index % 2 == 0 && index != 0) {
                    index >>= 1;
                    last >>= 1;
                }
            } else {
                hash = sha256(abi.encodePacked(NODE_TAG, hash, path[i]));
            }
            index >>= 1;
            last >>= 1;
        }
        return last == 0 && hash == tree.root;
    }
}
