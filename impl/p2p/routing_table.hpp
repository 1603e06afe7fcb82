#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "assay/p2p/contact.hpp"

namespace assay::p2p {

// The DHT servers that a node knows, in one bucket for each length of the prefix that they share
// with it. A peer that stops answering is told to nobody and gives way to the next newcomer, but is
// not forgotten before then: a node that was cut off finds its way back through such peers.
class RoutingTable {
 public:
  RoutingTable(const Position& own, std::size_t bucket_size)
      : own_(own), bucket_size_(bucket_size) {}

  // Notes that the peer answers. A bucket full of peers that answer keeps them, as the oldest are
  // the likeliest to stay. Returns whether the peer is in the table now.
  bool add(const ContactPtr& contact);
  void mark_unresponsive(const Contact& contact);
  bool contains(const Contact& contact) const;

  enum class Choice { responsive, unresponsive };
  // Nearest first.
  std::vector<ContactPtr> closest(const Position& target, std::size_t count,
                                  Choice choice = Choice::responsive) const;

  std::size_t size() const;
  // One more than the longest prefix shared with any peer that was added.
  std::size_t bucket_count() const { return buckets_.size(); }

 private:
  struct Entry {
    std::uint64_t prefix = 0;  // Of the position: it nearly always spares a visit to the contact.
    ContactPtr contact;
    bool responsive = true;
  };

  const Entry* find(const Contact& contact) const;
  Entry* find(const Contact& contact);

  Position own_;
  std::size_t bucket_size_;
  std::vector<std::vector<Entry>> buckets_;
};

}  // namespace assay::p2p
