// The test peer on OpenDDS 3.13, in C++98; see ../README.md.
#include <dds/DCPS/Marked_Default_Qos.h>
#include <dds/DCPS/RTPS/RtpsDiscovery.h>
#include <dds/DCPS/Service_Participant.h>
#include <dds/DCPS/transport/framework/TransportRegistry.h>
#include <dds/DCPS/transport/rtps_udp/RtpsUdp.h>
#include <dds/Version.h>
#include <map>
#include <sstream>
#include "protocol.h"
#include "typesTypeSupportImpl.h"

using namespace DDS;
using OpenDDS::DCPS::DDSTraits;
using OpenDDS::DCPS::LocalObject;

const StatusMask all_statuses = OpenDDS::DCPS::ALL_STATUS_MASK;

template <class T> T *created(T *entity) {
  if (!entity) fail("an entity was not created");
  return entity;
}

std::string text(long value) {
  std::ostringstream stream;
  stream << value;
  return stream.str();
}

void check(ReturnCode_t result) {
  if (result != RETCODE_OK) fail(("return code " + text(result)).c_str());
}

Duration_t milliseconds(int count) {
  Duration_t duration = {count / 1000, count % 1000 * 1000000u};
  return duration;
}

void fill(ShapeType &shape, const Command &command) {
  shape.color = command.key;
  shape.x = command.numbers[0];
  shape.y = command.numbers[1];
  shape.shapesize = command.numbers[2];
}

void fill(KeyedSeq &keyed, const Command &command) {
  keyed.keyval = atoi(command.key);
  keyed.seq = command.numbers[0];
  keyed.baggage.length(command.numbers[1]);
  for (int i = 0; i < command.numbers[1]; i++) keyed.baggage[i] = baggage_byte(keyed.seq, i);
}

// Each prints the sample and returns its key.
std::string show(const ShapeType &shape) {
  say("sample %s %d %d %d", shape.color.in(), shape.x, shape.y, shape.shapesize);
  return shape.color.in();
}

std::string show(const KeyedSeq &keyed) {
  say_keyed_seq(keyed.keyval, keyed.seq, keyed.baggage.get_buffer(), keyed.baggage.length());
  return text(keyed.keyval);
}

template <class Qos> void set_endpoint_qos(Qos &qos) {
  qos.reliability.kind =
      setting_is("reliability", "best-effort") ? BEST_EFFORT_RELIABILITY_QOS : RELIABLE_RELIABILITY_QOS;
  qos.reliability.max_blocking_time = milliseconds(BLOCKING_SECONDS * 1000);
  if (setting_is("durability", "transient-local")) qos.durability.kind = TRANSIENT_LOCAL_DURABILITY_QOS;
  qos.history.kind = setting("history") ? KEEP_LAST_HISTORY_QOS : KEEP_ALL_HISTORY_QOS;
  if (setting("history")) qos.history.depth = number("history");
  if (setting("deadline")) qos.deadline.period = milliseconds(number("deadline"));
  qos.liveliness.kind = LivelinessQosPolicyKind(liveliness_kind());
  if (setting("lease")) qos.liveliness.lease_duration = milliseconds(number("lease"));
  if (setting("strength")) qos.ownership.kind = EXCLUSIVE_OWNERSHIP_QOS;
}

template <class Qos> void set_group_qos(Qos &qos) {
  if (!setting("partition")) return;
  qos.partition.name.length(1);
  qos.partition.name[0] = setting("partition");
}

struct WriterEvents : LocalObject<DataWriterListener> {
  void on_publication_matched(DataWriter *, const PublicationMatchedStatus &status) {
    say("matched %d", status.current_count);
  }
  void on_offered_incompatible_qos(DataWriter *, const OfferedIncompatibleQosStatus &status) {
    say("incompatible %d", status.last_policy_id);
  }
  void on_offered_deadline_missed(DataWriter *, const OfferedDeadlineMissedStatus &) { say("deadline"); }
  void on_liveliness_lost(DataWriter *, const LivelinessLostStatus &) {}
};

template <class Sample> struct ReaderEvents : LocalObject<DataReaderListener> {
  typedef typename DDSTraits<Sample>::DataReaderType Reader;
  std::map<InstanceHandle_t, std::string> keys;

  void on_data_available(DataReader *untyped) {
    Reader *reader = dynamic_cast<Reader *>(untyped);
    Sample sample;
    for (SampleInfo info; reader->take_next_sample(sample, info) == RETCODE_OK;) {
      if (info.valid_data) keys[info.instance_handle] = show(sample);
      if (info.instance_state == ALIVE_INSTANCE_STATE) continue;
      bool disposed = info.instance_state == NOT_ALIVE_DISPOSED_INSTANCE_STATE;
      say("%s %s", disposed ? "disposed" : "no-writers", keys[info.instance_handle].c_str());
    }
  }
  void on_subscription_matched(DataReader *, const SubscriptionMatchedStatus &status) {
    say("matched %d", status.current_count);
  }
  void on_requested_incompatible_qos(DataReader *, const RequestedIncompatibleQosStatus &status) {
    say("incompatible %d", status.last_policy_id);
  }
  void on_requested_deadline_missed(DataReader *, const RequestedDeadlineMissedStatus &) { say("deadline"); }
  void on_liveliness_changed(DataReader *, const LivelinessChangedStatus &status) {
    say("alive %d", status.alive_count);
  }
  void on_sample_rejected(DataReader *, const SampleRejectedStatus &) {}
  void on_sample_lost(DataReader *, const SampleLostStatus &) {}
};

template <class Sample> void publish(DomainParticipant *participant, Topic *topic) {
  typedef typename DDSTraits<Sample>::DataWriterType Writer;
  PublisherQos group;
  participant->get_default_publisher_qos(group);
  set_group_qos(group);
  Publisher_var publisher = created(participant->create_publisher(group, 0, 0));
  DataWriterQos qos;
  publisher->get_default_datawriter_qos(qos);
  set_endpoint_qos(qos);
  qos.ownership_strength.value = number("strength");
  qos.writer_data_lifecycle.autodispose_unregistered_instances = false;
  DataWriter_var untyped = created(publisher->create_datawriter(topic, qos, new WriterEvents, all_statuses));
  Writer *writer = dynamic_cast<Writer *>(untyped.in());
  say("ready");
  for (Command command; read_command(&command);) {
    Sample sample;
    fill(sample, command);
    if (verb_is(&command, "write")) check(writer->write(sample, HANDLE_NIL));
    else if (verb_is(&command, "dispose")) check(writer->dispose(sample, HANDLE_NIL));
    else if (verb_is(&command, "unregister")) check(writer->unregister_instance(sample, HANDLE_NIL));
    else if (verb_is(&command, "assert")) check(writer->assert_liveliness());
    else if (verb_is(&command, "flush"))
      check(writer->wait_for_acknowledgments(qos.reliability.max_blocking_time)), say("flushed");
    else fail("unknown command");
  }
}

template <class Sample> void subscribe(DomainParticipant *participant, Topic *topic) {
  TopicDescription_var source = TopicDescription::_duplicate(topic);
  if (setting("minX")) {
    StringSeq parameters;
    parameters.length(1);
    parameters[0] = setting("minX");
    source = created(participant->create_contentfilteredtopic("Filtered", topic, "x >= %0", parameters));
  }
  SubscriberQos group;
  participant->get_default_subscriber_qos(group);
  set_group_qos(group);
  Subscriber_var subscriber = created(participant->create_subscriber(group, 0, 0));
  DataReaderQos qos;
  subscriber->get_default_datareader_qos(qos);
  set_endpoint_qos(qos);
  DataReader_var reader = created(subscriber->create_datareader(source, qos, new ReaderEvents<Sample>, all_statuses));
  say("ready");
  for (Command command; read_command(&command);) fail("a subscriber takes no commands");
}

template <class Sample, class Support> void run(const char *type_name) {
  DomainParticipantFactory_var factory = TheParticipantFactory;
  TheServiceParticipant->set_default_discovery(OpenDDS::DCPS::Discovery::DEFAULT_RTPS);
  OpenDDS::DCPS::TransportConfig_rch config = TheTransportRegistry->create_config("rtps");
  config->instances_.push_back(TheTransportRegistry->create_inst("rtps", "rtps_udp"));
  TheTransportRegistry->global_config(config);

  DomainParticipant_var participant =
      created(factory->create_participant(number("domain"), PARTICIPANT_QOS_DEFAULT, 0, 0));
  check((new Support)->register_type(participant, type_name));
  Topic_var topic = created(participant->create_topic(topic_name(), type_name, TOPIC_QOS_DEFAULT, 0, 0));
  if (is_publisher()) publish<Sample>(participant, topic);
  else subscribe<Sample>(participant, topic);
  check(participant->delete_contained_entities());
  check(factory->delete_participant(participant));
}

int main(int argc, char **argv) {
  read_arguments(argc, argv, DDS_VERSION);
  if (setting_is("type", "KeyedSeq")) run<KeyedSeq, KeyedSeqTypeSupportImpl>("KeyedSeq");
  else run<ShapeType, ShapeTypeTypeSupportImpl>("ShapeType");
  TheServiceParticipant->shutdown();
}
