// Fast CDR 1 or 2 as a filter, for what Cyclone DDS lacks. Each input line is "CASE VERSION ENDIAN HEX". The
// answer is whether that payload holds the case's value, then Fast CDR's own payload for the value.
#include <fastcdr/Cdr.h>
#include <fastcdr/config.h>
#include <fastcdr/exceptions/Exception.h>

#include <bitset>
#include <cstdio>
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <vector>

using namespace eprosima::fastcdr;

struct Case {
  std::function<void(Cdr &)> write;
  std::function<bool(Cdr &)> holds;
  bool isMutable = false;
};

// A final struct with the value between an octet and a short, so that alignment and length both show.
template <class T>
Case framed(T value) {
  return {[=](Cdr &cdr) { cdr << uint8_t(1) << value << int16_t(-2); },
          [=](Cdr &cdr) {
            uint8_t before;
            T found{};
            int16_t after;
            cdr >> before >> found >> after;
            return before == 1 && found == value && after == -2;
          }};
}

#if FASTCDR_VERSION_MAJOR >= 2
enum class Colour : int32_t { RED, GREEN };

EncodingAlgorithmFlag listEncoding(Cdr &cdr) {
  return cdr.get_cdr_version() == XCDRv1 ? PL_CDR : PL_CDR2;
}

// A mutable struct or union with three members, the last of which may be absent.
template <class A, class B, class C>
Case listed(uint32_t idA, A a, uint32_t idB, B b, uint32_t idC, optional<C> c) {
  return {[=](Cdr &cdr) {
            Cdr::state state(cdr);
            cdr.begin_serialize_type(state, listEncoding(cdr));
            cdr << MemberId(idA) << a << MemberId(idB) << b << MemberId(idC) << c;
            cdr.end_serialize_type(state);
          },
          [=](Cdr &cdr) {
            A foundA{};
            B foundB{};
            optional<C> foundC;
            cdr.deserialize_type(listEncoding(cdr), [&](Cdr &inner, const MemberId &member) {
              if (member.id == idA) inner >> foundA;
              else if (member.id == idB) inner >> foundB;
              else if (member.id == idC) inner >> foundC;
              else return false;
              return true;
            });
            return foundA == a && foundB == b && foundC == c;
          },
          true};
}
#endif

static std::map<std::string, Case> cases() {
  using std::map, std::string, std::vector;
  return {
      {"empty", framed(map<int32_t, double>{})},
      {"numbers", framed(map<int16_t, double>{{-1, 0.5}, {7, -2.25}})},
      {"stringKeys", framed(map<string, int64_t>{{"a", 1}, {"bcd", -5}})},
      {"stringElements", framed(map<uint8_t, string>{{1, "one"}, {2, ""}})},
      {"sequences", framed(map<int32_t, vector<int16_t>>{{1, {1, 2, 3}}, {2, {}}})},
      {"maps", framed(map<string, map<int32_t, bool>>{{"x", {{4, true}}}, {"y", {}}})},
#if FASTCDR_VERSION_MAJOR >= 2
      {"enums", framed(map<int32_t, Colour>{{3, Colour::GREEN}})},
      {"bits7", framed(std::bitset<7>("1001011"))},
      {"bits12", framed(std::bitset<12>("111000000101"))},
      {"bits17", framed(std::bitset<17>("10000000000000011"))},
      {"bits64", framed(std::bitset<64>(0x8000000100000005))},
      {"bitsets", framed(vector<std::bitset<7>>{0b1001011, 0})},
      {"mutableStruct", listed(1, uint8_t(9), 2, map<int32_t, string>{{1, "a"}}, 20000, optional<double>(0.5))},
      {"mutableAbsent", listed(1, uint8_t(9), 2, map<int32_t, string>{}, 20000, optional<double>())},
      {"mutableUnion", listed(0, int16_t(5), 2, string("five"), 3, optional<double>())},
#endif
  };
}

int main() {
  auto all = cases();
  std::string name, endian, hex;
  int version;
  while (std::cin >> name >> version >> endian >> hex) {
    std::vector<char> input, output(1024);
    for (size_t i = 0; i < hex.size(); i += 2) input.push_back(char(std::stoi(hex.substr(i, 2), nullptr, 16)));
    FastBuffer in(input.data(), input.size()), out(output.data(), output.size());
    auto order = endian == "le" ? Cdr::LITTLE_ENDIANNESS : Cdr::BIG_ENDIANNESS;
    const Case &chosen = all.at(name);
#if FASTCDR_VERSION_MAJOR >= 2
    Cdr reader(in, order, version == 1 ? XCDRv1 : XCDRv2), writer(out, order, version == 1 ? XCDRv1 : XCDRv2);
    writer.set_encoding_flag(chosen.isMutable ? listEncoding(writer) : version == 1 ? PLAIN_CDR : PLAIN_CDR2);
    auto length = [&] { return writer.get_serialized_data_length(); };
#else
    Cdr reader(in, order, Cdr::DDS_CDR), writer(out, order, Cdr::DDS_CDR);
    auto length = [&] { return writer.getSerializedDataLength(); };
#endif
    try {
      std::printf("%s ", chosen.holds(reader.read_encapsulation()) ? "equal" : "different");
    } catch (exception::Exception &error) {
      std::fprintf(stderr, "%s: %s\n", name.c_str(), error.what());
      std::printf("refused ");
    }
    chosen.write(writer.serialize_encapsulation());
    for (size_t i = 0; i < length(); i++) std::printf("%02x", uint8_t(output[i]));
    std::printf("\n");
  }
}
