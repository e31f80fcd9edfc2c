// The test peer on Fast DDS; see ../README.md.
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/DataWriterListener.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/DataReaderListener.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <fastrtps/config.h>
#include <map>
#include "protocol.h"
#include "typesPubSubTypes.h"

using namespace eprosima::fastdds::dds;
using eprosima::fastrtps::Duration_t;

template <class T> T *created(T *entity) {
  if (!entity) fail("an entity was not created");
  return entity;
}

void check(ReturnCode_t result) {
  if (result != ReturnCode_t::RETCODE_OK) fail(("return code " + std::to_string(result())).c_str());
}

Duration_t milliseconds(int count) { return {count / 1000, count % 1000 * 1000000u}; }

void fill(ShapeType &shape, const Command &command) {
  shape.color(command.key);
  shape.x(command.numbers[0]);
  shape.y(command.numbers[1]);
  shape.shapesize(command.numbers[2]);
}

void fill(KeyedSeq &keyed, const Command &command) {
  keyed.keyval(atoi(command.key));
  keyed.seq(command.numbers[0]);
  keyed.baggage().resize(command.numbers[1]);
  unsigned char *baggage = keyed.baggage().data();
  for (int i = 0; i < command.numbers[1]; i++) baggage[i] = baggage_byte(command.numbers[0], i);
}

// Each prints the sample and returns its key.
std::string show(const ShapeType &shape) {
  say("sample %s %d %d %d", shape.color().c_str(), shape.x(), shape.y(), shape.shapesize());
  return shape.color().c_str();
}

std::string show(const KeyedSeq &keyed) {
  say_keyed_seq(keyed.keyval(), keyed.seq(), keyed.baggage().data(), keyed.baggage().size());
  return std::to_string(keyed.keyval());
}

template <class Qos> Qos endpoint_qos() {
  Qos qos;
  qos.reliability().kind =
      setting_is("reliability", "best-effort") ? BEST_EFFORT_RELIABILITY_QOS : RELIABLE_RELIABILITY_QOS;
  qos.reliability().max_blocking_time = {BLOCKING_SECONDS, 0};
  qos.durability().kind =
      setting_is("durability", "transient-local") ? TRANSIENT_LOCAL_DURABILITY_QOS : VOLATILE_DURABILITY_QOS;
  qos.history().kind = setting("history") ? KEEP_LAST_HISTORY_QOS : KEEP_ALL_HISTORY_QOS;
  if (setting("history")) qos.history().depth = number("history");
  qos.resource_limits().max_samples_per_instance = 10000;
  qos.resource_limits().max_samples = 10000 * qos.resource_limits().max_instances;
  if (setting("deadline")) qos.deadline().period = milliseconds(number("deadline"));
  qos.liveliness().kind = LivelinessQosPolicyKind(liveliness_kind());
  if (setting("lease")) {
    qos.liveliness().lease_duration = milliseconds(number("lease"));
    qos.liveliness().announcement_period = milliseconds(number("lease") / 3);
  }
  if (setting("strength")) qos.ownership().kind = EXCLUSIVE_OWNERSHIP_QOS;
  return qos;
}

template <class Qos> Qos group_qos() {
  Qos qos;
  if (setting("partition")) qos.partition().push_back(setting("partition"));
  return qos;
}

struct WriterEvents : DataWriterListener {
  void on_publication_matched(DataWriter *, const PublicationMatchedStatus &status) override {
    say("matched %d", status.current_count);
  }
  void on_offered_incompatible_qos(DataWriter *, const OfferedIncompatibleQosStatus &status) override {
    say("incompatible %d", status.last_policy_id);
  }
  void on_offered_deadline_missed(DataWriter *, const OfferedDeadlineMissedStatus &) override { say("deadline"); }
};

template <class Sample> struct ReaderEvents : DataReaderListener {
  std::map<InstanceHandle_t, std::string> keys;

  void on_data_available(DataReader *reader) override {
    Sample sample;
    for (SampleInfo info; reader->take_next_sample(&sample, &info) == ReturnCode_t::RETCODE_OK;) {
      if (info.valid_data) keys[info.instance_handle] = show(sample);
      if (info.instance_state == ALIVE_INSTANCE_STATE) continue;
      bool disposed = info.instance_state == NOT_ALIVE_DISPOSED_INSTANCE_STATE;
      say("%s %s", disposed ? "disposed" : "no-writers", keys[info.instance_handle].c_str());
    }
  }
  void on_subscription_matched(DataReader *, const SubscriptionMatchedStatus &status) override {
    say("matched %d", status.current_count);
  }
  void on_requested_incompatible_qos(DataReader *, const RequestedIncompatibleQosStatus &status) override {
    say("incompatible %d", status.last_policy_id);
  }
  void on_requested_deadline_missed(DataReader *, const RequestedDeadlineMissedStatus &) override { say("deadline"); }
  void on_liveliness_changed(DataReader *, const LivelinessChangedStatus &status) override {
    say("alive %d", status.alive_count);
  }
};

template <class Sample> void publish(DomainParticipant *participant, Topic *topic) {
  auto qos = endpoint_qos<DataWriterQos>();
  qos.ownership_strength().value = number("strength");
  qos.writer_data_lifecycle().autodispose_unregistered_instances = false;
  // With the default of 3 s, each lost HEARTBEAT would stall a test for that long.
  qos.reliable_writer_qos().times.heartbeatPeriod = milliseconds(200);
  auto *publisher = created(participant->create_publisher(group_qos<PublisherQos>()));
  auto *writer = created(publisher->create_datawriter(topic, qos, new WriterEvents));
  say("ready");
  for (Command command; read_command(&command);) {
    Sample sample;
    fill(sample, command);
    if (verb_is(&command, "write")) check(writer->write(&sample, HANDLE_NIL));
    else if (verb_is(&command, "dispose")) check(writer->dispose(&sample, HANDLE_NIL));
    else if (verb_is(&command, "unregister")) check(writer->unregister_instance(&sample, HANDLE_NIL));
    else if (verb_is(&command, "assert")) check(writer->assert_liveliness());
    else if (verb_is(&command, "flush")) check(writer->wait_for_acknowledgments({BLOCKING_SECONDS, 0})), say("flushed");
    else fail("unknown command");
  }
}

template <class Sample> void subscribe(DomainParticipant *participant, Topic *topic) {
  TopicDescription *source = topic;
  if (setting("minX"))
    source = created(participant->create_contentfilteredtopic("Filtered", topic, "x >= %0", {setting("minX")}));
  auto *subscriber = created(participant->create_subscriber(group_qos<SubscriberQos>()));
  created(subscriber->create_datareader(source, endpoint_qos<DataReaderQos>(), new ReaderEvents<Sample>));
  say("ready");
  for (Command command; read_command(&command);) fail("a subscriber takes no commands");
}

template <class Support> void run() {
  auto *factory = DomainParticipantFactory::get_instance();
  auto *participant = created(factory->create_participant(number("domain"), PARTICIPANT_QOS_DEFAULT));
  TypeSupport type(new Support);
  // Making a sample registers the type object. Shapes announce it, in this release's own form;
  // KeyedSeq does not, like most programs.
  typename Support::type sample;
  type->auto_fill_type_information(!setting_is("type", "KeyedSeq"));
  type->auto_fill_type_object(!setting_is("type", "KeyedSeq"));
  check(type.register_type(participant));
  auto *topic = created(participant->create_topic(topic_name(), type.get_type_name(), TOPIC_QOS_DEFAULT));
  (is_publisher() ? publish<typename Support::type> : subscribe<typename Support::type>)(participant, topic);
  check(participant->delete_contained_entities());
  check(factory->delete_participant(participant));
}

int main(int argc, char **argv) {
  read_arguments(argc, argv, FASTRTPS_VERSION_STR);
  if (setting_is("type", "KeyedSeq")) run<KeyedSeqPubSubType>();
  else run<ShapeTypePubSubType>();
}
