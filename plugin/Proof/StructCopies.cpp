#include "Proof/StructCopies.h"

using namespace llvm;

namespace heapmend {

NamedStruct NamedStruct::at(const Function &Body, NodeId Place) {
  return Body[Place].Kind == NodeKind::Dereference
             ? behind(Body, Body.child(Place, 0))
             : NamedStruct{Place, false};
}

NamedStruct NamedStruct::behind(const Function &Body, NodeId Pointer) {
  NodeId Bare = Body.uncast(Pointer);
  return Body[Bare].Kind == NodeKind::AddressOf ? at(Body, Body.child(Bare, 0))
                                                : NamedStruct{Bare, true};
}

bool NamedStruct::hasPart(const Function &Body, NodeId Place,
                          int64_t BitOffset) const {
  uint64_t Shape = Body[Node].Kind == NodeKind::Declare
                       ? Body.shapeOfVariable(Body[Node].Ref)
                       : Body.shapeOf(Node);
  while (Body[Place].Kind == NodeKind::Member) {
    BitOffset -= Body[Place].Value;
    Place = Body.child(Place, 0);
    if (NamedStruct Outer = at(Body, Place);
        Outer.IsPointer == IsPointer && Body.shapeOf(Outer.Node) == Shape)
      return BitOffset == 0;
  }
  return false;
}

static TypeId typeOfStruct(const FunctionView &In, NamedStruct Named) {
  const Node &Own = In.Body[Named.Node];
  if (Own.Kind == NodeKind::Declare)
    return In.Body.Variables[Own.Ref].Type;
  if (!Named.IsPointer)
    return Own.Type;
  return In.typeOf(Named.Node).isPointer() ? In.typeOf(Named.Node).Element
                                           : VoidType;
}

/// Whether the expression names the same struct before and after the copy.
static bool survivesCopy(const FunctionView &In, NamedStruct Named,
                         const Type &Record) {
  const Function &Body = In.Body;
  auto ReadsRecord = [&](NodeId Id) {
    return Body[Id].Kind == NodeKind::Literal ||
           (Body[Id].Kind == NodeKind::Member &&
            In.typeOf(Body.child(Id, 0)).Tag == Record.Tag);
  };
  return Body[Named.Node].Kind == NodeKind::Declare ||
         (!Body.hasSideEffects(Named.Node) &&
          !Body.any(Named.Node, ReadsRecord));
}

static bool isSetBelow(const Function &Body, NodeId Statement, StringId Name) {
  return Body.any(Body.Body, [&](NodeId Id) {
    if ((Body[Id].Kind != NodeKind::Assign &&
         Body[Id].Kind != NodeKind::AddressOf) ||
        Body[Id].Range.Begin < Body[Statement].Range.End)
      return false;
    const Node &Place = Body[Body.child(Id, 0)];
    return Place.Kind == NodeKind::Member && Place.Name == Name;
  });
}

static void findReplaced(const FunctionView &In, const Ownership &Known,
                         TypeId Record, const CopiedField &Outer,
                         StructCopy &Into) {
  const Unit &Contents = *In.Links.Contents;
  ArrayRef<Field> Fields = Contents.Types[Record].Fields;
  if (count_if(Fields, [](const Field &One) { return One.BitOffset == 0; }) > 1)
    return;
  for (const Field &Member : Fields) {
    CopiedField Next = Outer;
    Next.Path.push_back(Member);
    Next.BitOffset += Member.BitOffset;
    Next.Place = locationOfField(Contents.string(Member.Name));
    const Type &Own = Contents.Types[Member.Type];
    if (Own.Kind == TypeKind::Record)
      findReplaced(In, Known, Member.Type, Next, Into);
    else if (Own.isPointer() && !Own.IsConst &&
             Known.habitsOf(Next.Place).Released &&
             isSetBelow(In.Body, Into.Statement, Member.Name))
      Into.Replaced.push_back(std::move(Next));
  }
}

std::optional<StructCopy> copyAt(const FunctionView &In, const Ownership &Known,
                                 NodeId Statement) {
  const Function &Body = In.Body;
  if ((Body[Statement].Kind != NodeKind::Evaluate &&
       Body[Statement].Kind != NodeKind::Declarations) ||
      Body[Statement].ChildCount != 1)
    return std::nullopt;
  NodeId Done = Body.uncast(Body.child(Statement, 0));
  ArrayRef<NodeId> Parts = Body.children(Done);
  NodeKind Kind = Body[Done].Kind;
  StringRef Called = libraryCalledBy(In, Done);
  StructCopy Found;
  Found.Statement = Statement;
  if ((Called == "memcpy" || Called == "memmove") && Parts.size() == 4) {
    Found.To = NamedStruct::behind(Body, Parts[1]);
    Found.From = NamedStruct::behind(Body, Parts[2]);
  } else if ((Kind == NodeKind::Assign || Kind == NodeKind::Declare) &&
             !Parts.empty() &&
             Body[Body.uncast(Parts.back())].Kind == NodeKind::Load) {
    Found.To =
        NamedStruct::at(Body, Kind == NodeKind::Assign ? Parts[0] : Done);
    Found.From =
        NamedStruct::at(Body, Body.child(Body.uncast(Parts.back()), 0));
  } else {
    return std::nullopt;
  }
  const Unit &Contents = *In.Links.Contents;
  Found.Record = typeOfStruct(In, Found.To);
  const Type &Record = Contents.Types[Found.Record];
  if (Record.Kind != TypeKind::Record || Record.IsConst ||
      Contents.Types[typeOfStruct(In, Found.From)].Tag != Record.Tag ||
      !survivesCopy(In, Found.To, Record) ||
      !survivesCopy(In, Found.From, Record))
    return std::nullopt;
  if (const Node &Size = Body[Body.uncast(Parts.back())];
      Kind == NodeKind::Call &&
      (Size.Kind != NodeKind::Constant || Size.Value != Record.Size))
    return std::nullopt;
  findReplaced(In, Known, Found.Record, {}, Found);
  if (Found.Replaced.empty())
    return std::nullopt;
  return Found;
}

std::optional<StructCopy>
copyBefore(const FunctionView &In, const Ownership &Known, const Draft &Open) {
  const Site &Where = Open.site();
  if (!Where.isPlain())
    return std::nullopt;
  if (Where.Kind == Site::Form::After)
    return copyAt(In, Known, Where.Statement);
  // The hole after a declaration may be written above the next statement.
  const Function &Body = Open.original();
  NodeId Outer = Body.parents()[Where.Statement];
  if (Outer == NoId || Body[Outer].Kind != NodeKind::Block ||
      Body.child(Outer, 0) == Where.Statement)
    return std::nullopt;
  return copyAt(In, Known, *(find(Body.children(Outer), Where.Statement) - 1));
}

} // namespace heapmend
