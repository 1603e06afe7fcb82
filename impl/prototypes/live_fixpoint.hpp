#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "assay/prototypes/prototype.hpp"

namespace assay::proto {

// The fixpoint of a stored knowledge base, kept up to date as its mutable links move:
//   LiveFixpoint live;
//   ASSAY_TRY(live.refresh(resolver, knowledge_base));        // Reads all of it.
//   ASSAY_TRY(live.refresh(later_resolver, knowledge_base));  // Reads only what has changed.
// It holds no pointer into blocks, so each refresh may have a new view of the store. It remembers
// the CID and IRI of every expression that it has met. Not thread-safe.
class LiveFixpoint {
 public:
  // Told of a member that came, went or changed. `before` or `after` is null if it was no member.
  using Listener = std::function<void(const Prototype* before, const Prototype* after)>;

  struct Work {
    std::size_t expressions_read = 0;
    std::size_t prototypes_derived = 0;
  };

  explicit LiveFixpoint(std::size_t facts_max = kFactsMax);
  LiveFixpoint(LiveFixpoint&& other) noexcept;
  LiveFixpoint& operator=(LiveFixpoint&& other) noexcept;
  ~LiveFixpoint();

  // Catches up with the directories that `resolver` sees, and with `knowledge_base` if that is a
  // new version. Fails as freeze and fixpoint do. The prototypes then stay as they were, unless
  // there are too many facts, and a later refresh carries on.
  Result<Work> refresh(Resolver& resolver, const ipfs::Cid& knowledge_base,
                       const Listener& listener = {});

  // None unless the expression is a member.
  std::optional<Prototype> find(const ipfs::Cid& expression) const;
  std::size_t size() const;
  std::size_t fact_count() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace assay::proto
