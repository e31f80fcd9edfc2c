// A node in the manner of rmw_fastrtps. README.md describes it.
#include <atomic>
#include <iostream>
#include <sstream>

#include "fastdds-rmw.hpp"

using std::string;
using std::vector;

static const string ADD = "example_interfaces::srv::dds_::AddTwoInts";
static const string FIBONACCI = "example_interfaces::action::dds_::Fibonacci";

template <typename... Parts>
static void say(const Parts&... parts) {
  std::ostringstream line;
  (line << ... << parts);
  puts(line.str().c_str());
}

static string numbers(Cdr& cdr) {
  vector<int32_t> sequence;
  cdr >> sequence;
  string text;
  for (auto number : sequence) text += " " + std::to_string(number);
  return text;
}

static void onJoints(Cdr& cdr, DataWriter* out) {
  int32_t sec;
  uint32_t nanosec;
  string frame;
  vector<string> names;
  vector<double> position, velocity, effort;
  cdr >> sec >> nanosec >> frame >> names >> position >> velocity >> effort;
  std::ostringstream pairs;
  for (size_t i = 0; i < names.size() && i < position.size(); i++) {
    pairs << " " << names[i] << "=" << position[i];
    position[i] *= 2;
  }
  say("joints ", frame, pairs.str());
  put(out, [&](Cdr& to) { to << sec << nanosec << frame << names << position << velocity << effort; });
}

static void onImage(Cdr& cdr, SampleInfo&) {
  uint32_t sec, nanosec, height, width, step;
  uint8_t bigEndian;
  string frame, encoding;
  vector<uint8_t> data;
  cdr >> sec >> nanosec >> frame >> height >> width >> encoding >> bigEndian >> step >> data;
  say("image ", width, " ", height, " ", data.size(), " ", checksum(data.data(), data.size()));
}

static void onGraph(Cdr& cdr, size_t gidSize) {
  try {
    uint8_t gid[24];
    uint32_t nodes, counts[2];
    cdr.deserializeArray(gid, gidSize) >> nodes;
    while (nodes-- > 0) {
      string space, name;
      cdr >> space >> name;
      for (auto& count : counts) {
        cdr >> count;
        for (uint32_t i = 0; i < count; i++) cdr.deserializeArray(gid, gidSize);
      }
      say("node ", space, " ", name, " ", counts[0], " ", counts[1]);
    }
  } catch (const std::exception&) {
    say("bad graph");
  }
}

static void putGid(Cdr& cdr, const GUID_t& guid, size_t size) {
  uint8_t gid[24] = {};
  std::copy_n(guid.guidPrefix.value, 12, gid);
  std::copy_n(guid.entityId.value, 4, gid + 12);
  cdr.serializeArray(gid, size);
}

static void sendGoal(Rmw& rmw, const string& action, int32_t order) {
  std::array<uint8_t, 16> id;
  id.fill(uint8_t(order));
  DataReader* feedback = rmw.reader("rt" + action + "/_action/feedback", FIBONACCI + "_FeedbackMessage_");
  Client goals(rmw, action + "/_action/send_goal", FIBONACCI + "_SendGoal");
  Client results(rmw, action + "/_action/get_result", FIBONACCI + "_GetResult");
  eventually([&] {
    SubscriptionMatchedStatus writers;
    feedback->get_subscription_matched_status(writers);
    return writers.current_count > 0 && results.available();
  });
  bool accepted = false;
  goals.call([&](Cdr& cdr) { cdr << id << order; }, [&](Cdr& cdr) { cdr >> accepted; });
  if (!accepted) return say("rejected");
  results.call([&](Cdr& cdr) { cdr << id; }, [&](Cdr& cdr) {
    take(feedback, [&](Cdr& message, SampleInfo&) {
      std::array<uint8_t, 16> about;
      message >> about;
      if (about == id) say("feedback", numbers(message));
    });
    int8_t status;
    cdr >> status;
    say("result ", int(status), numbers(cdr));
  });
  rmw.subscriber->delete_datareader(feedback);
}

static void getParameter(Rmw& rmw, const string& node, const string& name) {
  Client client(rmw, node + "/get_parameters", "rcl_interfaces::srv::dds_::GetParameters");
  client.call([&](Cdr& cdr) { cdr << vector<string>{name}; }, [](Cdr& cdr) {
    uint32_t count;
    uint8_t type;
    bool flag;
    int64_t integer;
    double real;
    string text;
    cdr >> count >> type >> flag >> integer >> real >> text;
    say("param ", int(type), " ", flag, " ", integer, " ", real, " ", text);
  });
}

static void obey(Rmw& rmw) {
  string command, target, name;
  int64_t a, b, sum;
  while (std::cin >> command >> target) {
    if (command == "goal" && std::cin >> a) sendGoal(rmw, target, a);
    if (command == "param" && std::cin >> name) getParameter(rmw, target, name);
    if (command != "call" || !(std::cin >> a >> b)) continue;
    Client(rmw, target, ADD).call([&](Cdr& cdr) { cdr << a << b; }, [&](Cdr& cdr) {
      cdr >> sum;
      say("sum ", sum);
    });
  }
}

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  setvbuf(stdout, nullptr, _IOLBF, 0);
  const string name = argv[2];
  Rmw rmw(atoi(argv[1]), string(argv[3]) == "jazzy");
  const size_t gidSize = rmw.jazzy ? 16 : 24;
  DataReader* jointsIn = rmw.reader("rt/" + name + "/in", JOINTS_TYPE);
  DataWriter* jointsOut = rmw.writer("rt/" + name + "/out", JOINTS_TYPE);
  DataReader* images = rmw.reader("rt/image", IMAGE_TYPE);
  Service add(rmw, "/" + name + "/add", ADD);
  DataReader* graph = rmw.reader(GRAPH_TOPIC, GRAPH_TYPE);
  put(rmw.writer(GRAPH_TOPIC, GRAPH_TYPE), [&](Cdr& cdr) {
    putGid(cdr, rmw.participant->guid(), gidSize);
    cdr << uint32_t(1) << string("/") << name << uint32_t(3);
    for (auto reader : {jointsIn, images, add.requests}) putGid(cdr, reader->guid(), gidSize);
    cdr << uint32_t(2);
    for (auto writer : {jointsOut, add.replies}) putGid(cdr, writer->guid(), gidSize);
  });

  std::atomic<bool> running{true};
  std::thread spin([&] {
    for (; running; std::this_thread::sleep_for(std::chrono::milliseconds(5))) {
      take(jointsIn, [&](Cdr& cdr, SampleInfo&) { onJoints(cdr, jointsOut); });
      take(images, onImage);
      take(graph, [&](Cdr& cdr, SampleInfo&) { onGraph(cdr, gidSize); });
      take(add.requests, [&](Cdr& cdr, SampleInfo& info) {
        int64_t a, b;
        cdr >> a >> b;
        say("served ", a, " ", b);
        add.reply(info, [&](Cdr& to) { to << a + b; });
      });
    }
  });
  say("ready");
  obey(rmw);
  running = false;
  spin.join();
  rmw.participant->delete_contained_entities();
  DomainParticipantFactory::get_instance()->delete_participant(rmw.participant);
}
