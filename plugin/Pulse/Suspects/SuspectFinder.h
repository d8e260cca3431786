// Lists the suspects of one function.

#ifndef HEAPMEND_PULSE_SUSPECTS_SUSPECTFINDER_H
#define HEAPMEND_PULSE_SUSPECTS_SUSPECTFINDER_H

#include "Pulse/Suspects/Suspects.h"

namespace heapmend {

class SuspectFinder {
public:
  SuspectFinder(const FunctionView &In, const Ownership &Known)
      : In(In), Body(In.Body), Contents(*In.Links.Contents), Known(Known),
        Flow(In, Known), Events(fieldEventsOf(Flow)) {}

  std::vector<Suspect> run();

private:
  // Suspects.cpp: the blocks that calls give the function.
  bool isReleasedByDestructor(const Type &Record, int64_t BitOffset) const;
  bool isAdopted(NodeId Store) const;
  bool isVerdictOf(NodeId Call, NodeId Test) const;
  void addGuards(Suspect &To, const ValueFlow::Sinks &Sinks,
                 bool MayBeLent) const;
  bool stepsCountOf(NodeId Call) const;
  bool mayBeDroppedElsewhere(NodeId Call) const;
  void addResult(NodeId Call);
  void addHold(NodeId Call);
  Suspect &addSite(const FieldPath &Holder, const Suspect::Site &New,
                   bool NeedsWitness);
  bool isScratch(const FieldEvent &Fill) const;
  bool isUnderStatus(NodeId Id, const FieldPath &Field) const;
  bool hasLentStorage(uint32_t Variable) const;
  void addFilling(const FieldEvent &Event);
  void addPresumedFillings(NodeId Call);

  // FieldSuspects.cpp
  void addAbandoned(NodeId Call);
  bool isSetter(const FieldEvent &Event) const;
  MemoryLocation skippedLink(NodeId Value) const;
  bool isLink(const FieldEvent &Event, MemoryLocation Link) const;
  bool isFromArgument(NodeId Value) const;
  bool copiesOption(const FieldEvent &Event) const;
  void addStore(const FieldEvent &Event);
  void addForgotten(const Teardown &Of);
  void addUnset(NodeId Load);

  const FunctionView &In;
  const Function &Body;
  const Unit &Contents;
  const Ownership &Known;
  ValueFlow Flow;
  std::vector<FieldEvent> Events;
  std::vector<Suspect> Found;
};

} // namespace heapmend

#endif
