// Topics, clients and services in the manner of rmw_fastrtps, which also drives Fast CDR by hand.
#include <fastcdr/Cdr.h>

#include <chrono>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/DataWriterListener.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <functional>
#include <mutex>
#include <set>
#include <thread>

#include "conventions.h"

using namespace eprosima::fastdds::dds;
using namespace eprosima::fastrtps::rtps;
using eprosima::fastcdr::Cdr;
using eprosima::fastcdr::FastBuffer;
using Bytes = std::vector<char>;
using Fields = std::function<void(Cdr&)>;

struct Payload : TopicDataType {
  explicit Payload(const std::string& name) {
    setName(name.c_str());
    m_typeSize = 64;
    auto_fill_type_object(false);
    auto_fill_type_information(false);
  }
  bool serialize(void* data, SerializedPayload_t* payload) override {
    auto& bytes = *static_cast<Bytes*>(data);
    std::copy(bytes.begin(), bytes.end(), payload->data);
    payload->length = bytes.size();
    payload->encapsulation = CDR_LE;
    return true;
  }
  bool deserialize(SerializedPayload_t* payload, void* data) override {
    static_cast<Bytes*>(data)->assign(payload->data, payload->data + payload->length);
    return true;
  }
  std::function<uint32_t()> getSerializedSizeProvider(void* data) override {
    return [data] { return uint32_t(static_cast<Bytes*>(data)->size()); };
  }
  void* createData() override { return new Bytes; }
  void deleteData(void* data) override { delete static_cast<Bytes*>(data); }
  bool getKey(void*, InstanceHandle_t*, bool) override { return false; }
};

inline void put(DataWriter* writer, const Fields& fields, WriteParams&& params = {}) {
  Bytes bytes(4096);
  FastBuffer buffer(bytes.data(), bytes.size());
  Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
  fields(cdr.serialize_encapsulation());
  bytes.resize(cdr.getSerializedDataLength());
  writer->write(&bytes, params);
}

// Hands each waiting sample to `use`.
inline void take(DataReader* reader, const std::function<void(Cdr&, SampleInfo&)>& use) {
  Bytes bytes;
  SampleInfo info;
  while (reader->take_next_sample(&bytes, &info) == ReturnCode_t::RETCODE_OK) {
    if (!info.valid_data) continue;
    FastBuffer buffer(bytes.data(), bytes.size());
    Cdr cdr(buffer, Cdr::DEFAULT_ENDIAN, Cdr::DDS_CDR);
    use(cdr.read_encapsulation(), info);
  }
}

inline bool eventually(const std::function<bool()>& condition, int milliseconds = PATIENCE_MS) {
  for (int waited = 0; !condition(); waited++) {
    if (waited == milliseconds) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

struct Rmw {
  DomainParticipant* participant;
  Publisher* publisher;
  Subscriber* subscriber;
  bool jazzy;

  Rmw(int domain, bool jazzy) : jazzy(jazzy) {
    DomainParticipantQos qos;
    const char enclave[] = "enclave=/;";
    qos.user_data().data_vec({enclave, enclave + sizeof enclave});
    participant = DomainParticipantFactory::get_instance()->create_participant(domain, qos);
    publisher = participant->create_publisher(PUBLISHER_QOS_DEFAULT);
    subscriber = participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT);
  }

  Topic* topic(const std::string& name, const std::string& type) {
    if (auto known = participant->lookup_topicdescription(name)) return static_cast<Topic*>(known);
    if (participant->find_type(type).empty()) TypeSupport(new Payload(type)).register_type(participant);
    return participant->create_topic(name, type, TOPIC_QOS_DEFAULT);
  }

  template <typename Qos>
  Qos profile(const std::string& name, int graphDepth) {
    Qos qos;
    bool graph = name == GRAPH_TOPIC;
    std::string hash = graph && jazzy ? GRAPH_HASH : "";
    qos.reliability().kind = RELIABLE_RELIABILITY_QOS;
    qos.durability().kind = graph ? TRANSIENT_LOCAL_DURABILITY_QOS : VOLATILE_DURABILITY_QOS;
    qos.history().depth = graph ? graphDepth : 10;
    qos.user_data().data_vec({hash.begin(), hash.end()});
    qos.endpoint().history_memory_policy = PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
    qos.data_sharing().off();
    return qos;
  }

  DataWriter* writer(const std::string& name, const std::string& type, DataWriterListener* listener = nullptr) {
    return publisher->create_datawriter(topic(name, type), profile<DataWriterQos>(name, 1), listener);
  }

  DataReader* reader(const std::string& name, const std::string& type) {
    return subscriber->create_datareader(topic(name, type), profile<DataReaderQos>(name, 100));
  }
};

// `type` lacks its ending, as in pkg::srv::dds_::Name.
struct Client {
  Rmw& rmw;
  DataReader* replies;
  DataWriter* requests;

  Client(Rmw& rmw, const std::string& name, const std::string& type)
      : rmw(rmw), replies(rmw.reader("rr" + name + "Reply", type + "_Response_")), requests(rmw.writer("rq" + name + "Request", type + "_Request_")) {}

  ~Client() {
    rmw.publisher->delete_datawriter(requests);
    rmw.subscriber->delete_datareader(replies);
  }

  bool available() {
    PublicationMatchedStatus readers;
    SubscriptionMatchedStatus writers;
    requests->get_publication_matched_status(readers);
    replies->get_subscription_matched_status(writers);
    return readers.current_count > 0 && readers.current_count == writers.current_count;
  }

  void call(const Fields& request, const Fields& response) {
    WriteParams params;
    params.related_sample_identity().writer_guid() = replies->guid();
    bool answered = false;
    if (eventually([&] { return available(); })) put(requests, request, std::move(params));
    eventually([&] {
      take(replies, [&](Cdr& cdr, SampleInfo& info) {
        auto& related = info.related_sample_identity;
        if (related.writer_guid() != replies->guid() && related.writer_guid() != requests->guid()) return;
        if (related.sequence_number() != params.sample_identity().sequence_number()) return;
        answered = true;
        response(cdr);
      });
      return answered;
    });
    if (!answered) puts("no reply");
  }
};

struct Service : DataWriterListener {
  std::mutex mutex;
  std::set<GUID_t> matched;
  DataReader* requests;
  DataWriter* replies;

  Service(Rmw& rmw, const std::string& name, const std::string& type)
      : requests(rmw.reader("rq" + name + "Request", type + "_Request_")), replies(rmw.writer("rr" + name + "Reply", type + "_Response_", this)) {}

  void on_publication_matched(DataWriter*, const PublicationMatchedStatus& status) override {
    std::lock_guard lock(mutex);
    matched.insert(iHandle2GUID(status.last_subscription_handle));
  }

  void reply(const SampleInfo& request, const Fields& response) {
    WriteParams params;
    params.related_sample_identity(request.sample_identity);
    GUID_t& client = params.related_sample_identity().writer_guid();
    if (request.related_sample_identity.writer_guid() != GUID_t::unknown()) client = request.related_sample_identity.writer_guid();
    auto present = [&] {
      std::lock_guard lock(mutex);
      return matched.count(client) > 0;
    };
    if ((client.entityId.value[3] & 0x04) && !eventually(present, REPLY_WAIT_MS)) return;
    put(replies, response, std::move(params));
  }
};
