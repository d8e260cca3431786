#include "Tree/UnitFile.h"
#include "Dice.h"
#include "Support/Hash.h"
#include "llvm/Support/Endian.h"
#include "gtest/gtest.h"

using namespace llvm;

namespace heapmend {
namespace {

/// The unit of `int f(int n) { return n + Addend; }`.
Unit sampleUnit(int64_t Addend = 1) {
  Unit Made;
  Made.Header.FormatVersion = UnitFormatVersion;
  Made.Header.Source = "/src/caf\xe9.c";
  Made.Header.Arguments = {"-DA=1", "", std::string(300, 'x')};
  Made.Header.Files = {{Made.Header.Source, UINT64_MAX, false}};
  Made.Strings.add("f");
  Made.Strings.add("n");
  Made.Types.resize(VoidPointerType + 1);
  Made.Types[IntType].Kind = TypeKind::Integer;
  Made.Types[VoidPointerType].Kind = TypeKind::Pointer;
  Made.Callees = {{1, 0, 0, {IntType}}};

  Function &Body = Made.Functions.emplace_back();
  Body.ParameterCount = 1;
  Body.Variables = {{2, IntType, NoId}};
  auto Add = [&](NodeKind Kind, ArrayRef<NodeId> Kids, int64_t Value = 0) {
    Node New;
    New.Kind = Kind;
    New.Op = Kind == NodeKind::Binary ? Operator::Add : Operator::None;
    New.Type = IntType;
    New.Value = Value;
    New.Range = {100, 70000};
    return Body.add(New, Kids);
  };
  NodeId Sum =
      Add(NodeKind::Binary, {Add(NodeKind::Load, Add(NodeKind::Variable, {})),
                             Add(NodeKind::Constant, {}, Addend)});
  Body.Body = Add(NodeKind::Block, Add(NodeKind::Return, Sum));
  return Made;
}

bool isRejected(StringRef Bytes) {
  return errorToBool(decodeUnit(Bytes).takeError());
}

TEST(UnitFileTest, RoundTrips) {
  for (int64_t Addend :
       std::vector<int64_t>{0, -1, 63, 64, -65, INT64_MIN, INT64_MAX}) {
    Unit Written = sampleUnit(Addend);
    Expected<Unit> Read = decodeUnit(encodeUnit(Written));
    ASSERT_TRUE(bool(Read)) << toString(Read.takeError());
    EXPECT_EQ(encodeUnit(*Read), encodeUnit(Written));
    EXPECT_EQ(Read->Header.Arguments, Written.Header.Arguments);
    EXPECT_EQ(Read->Header.Files[0].Hash, UINT64_MAX);
    const Function &Body = Read->Functions[0];
    NodeId Sum = Body.child(Body.child(Body.Body, 0), 0);
    EXPECT_EQ(Body[Body.child(Sum, 1)].Value, Addend);
    EXPECT_EQ(Body[Sum].Range.End, 70000U);
  }
}

TEST(UnitFileTest, RejectsEveryTruncation) {
  std::string Bytes = encodeUnit(sampleUnit());
  for (size_t Length = 0; Length < Bytes.size(); ++Length)
    EXPECT_TRUE(isRejected(Bytes.substr(0, Length))) << Length;
}

TEST(UnitFileTest, RejectsEveryFlippedBit) {
  std::string Bytes = encodeUnit(sampleUnit());
  for (size_t Bit = 0; Bit < 8 * Bytes.size(); ++Bit) {
    std::string Damaged = Bytes;
    Damaged[Bit / 8] = static_cast<char>(Damaged[Bit / 8] ^ 1 << Bit % 8);
    EXPECT_TRUE(isRejected(Damaged)) << Bit;
  }
}

TEST(UnitFileTest, DoesNotRelyOnTheChecksum) {
  // After the magic word, each section starts with its length and its hash.
  constexpr size_t Word = sizeof(uint64_t);
  std::string Bytes = encodeUnit(sampleUnit());
  size_t BodyStart = 3 * Word;
  for (int Before = 0; Before < 2; ++Before)
    BodyStart +=
        2 * Word + support::endian::read64le(&Bytes[BodyStart - 2 * Word]);
  unsigned Accepted = 0;
  Dice Roll(1);
  for (unsigned Round = 0; Round < 5000; ++Round) {
    std::string Damaged = Bytes;
    Damaged[BodyStart + Roll.below(Bytes.size() - BodyStart)] =
        static_cast<char>(Roll.below(Roll.flip() ? 8 : 256));
    support::endian::write64le(&Damaged[BodyStart - Word],
                               hashOfBytes(Damaged.substr(BodyStart)));
    Expected<Unit> Read = decodeUnit(Damaged);
    if (errorToBool(Read.takeError()))
      continue;
    ++Accepted;
    for (const Function &Body : Read->Functions)
      for (NodeId Id = 0; Id < Body.Nodes.size(); ++Id) {
        ASSERT_LT(Body[Id].Type, Read->Types.size()) << Round;
        ASSERT_LT(Body[Id].Name, Read->Strings.size()) << Round;
        for (NodeId Child : Body.children(Id))
          ASSERT_LT(Child, Id) << Round;
      }
  }
  EXPECT_GT(Accepted, 0U);
}

TEST(UnitFileTest, AnotherFormatKeepsItsHeader) {
  Unit Written = sampleUnit();
  ++Written.Header.FormatVersion;
  EXPECT_TRUE(isRejected(encodeUnit(Written)));
  Expected<UnitHeader> Header = decodeHeader(encodeUnit(Written));
  ASSERT_TRUE(bool(Header)) << toString(Header.takeError());
  EXPECT_EQ(Header->Source, Written.Header.Source);
}

TEST(UnitFileTest, HashOfContentsIgnoresTheCommand) {
  Unit Other = sampleUnit();
  Other.Header.Arguments = {"-fPIC"};
  auto Hash = [](const Unit &Of) {
    return hashOfContents(Of.Header, encodeUnit(Of));
  };
  EXPECT_EQ(Hash(Other), Hash(sampleUnit()));
  EXPECT_NE(Hash(sampleUnit(2)), Hash(sampleUnit()));
}

} // namespace
} // namespace heapmend
