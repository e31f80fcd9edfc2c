/*
 * device PORT DOMAIN: the node /rover/board, on eProsima's XRCE client and created as micro-ROS creates one.
 * It doubles Int32 from /rover/in onto /rover/out and serves /rover/add. A negative input makes it call
 * /host/add and print the sum, and 0 makes it leave.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucdr/microcdr.h>
#include <uxr/client/client.h>

#define SLOTS 4
#define MODE (UXR_REPLACE | UXR_REUSE)
#define INT32_TYPE "std_msgs::msg::dds_::Int32_"
#define ADD_TYPES "example_interfaces::srv::dds_::AddTwoInts_Request_", "example_interfaces::srv::dds_::AddTwoInts_Response_"
#define ID(kind) uxr_object_id(0, UXR_##kind##_ID)

static uxrSession session;
static uxrStreamId out;
static bool running = true;

static void confirm(uint16_t request) {
  uint8_t status;
  if (uxr_run_session_until_all_status(&session, 30000, &request, &status, 1)) return;
  fprintf(stderr, "request %u ended with status 0x%x\n", request, status);
  exit(1);
}

static void on_topic(uxrSession *s, uxrObjectId reader, uint16_t request, uxrStreamId stream, ucdrBuffer *from, uint16_t length, void *unused) {
  int32_t data;
  ucdr_deserialize_int32_t(from, &data);
  int64_t terms[] = {data, 100};
  int32_t doubled = 2 * data;
  if (data > 0) uxr_buffer_topic(s, out, ID(DATAWRITER), (uint8_t *)&doubled, sizeof doubled);
  if (data < 0) uxr_buffer_request(s, out, ID(REQUESTER), (uint8_t *)terms, sizeof terms);
  running = data != 0;
}

/* The body starts anywhere in the message and is aligned from its own start, so it is read as bytes. */
static void on_request(uxrSession *s, uxrObjectId replier, uint16_t request, SampleIdentity *identity, ucdrBuffer *from, uint16_t length, void *unused) {
  int64_t terms[2];
  ucdr_deserialize_array_uint8_t(from, (uint8_t *)terms, sizeof terms);
  int64_t sum = terms[0] + terms[1];
  uxr_buffer_reply(s, out, replier, identity, (uint8_t *)&sum, sizeof sum);
}

static void on_reply(uxrSession *s, uxrObjectId requester, uint16_t request, uint16_t reply, ucdrBuffer *from, uint16_t length, void *unused) {
  int64_t sum;
  ucdr_deserialize_array_uint8_t(from, (uint8_t *)&sum, sizeof sum);
  printf("sum %" PRId64 "\n", sum);
}

int main(int argc, char **argv) {
  static uint8_t output[SLOTS * UXR_CONFIG_UDP_TRANSPORT_MTU], input[sizeof output];
  uxrUDPTransport transport;
  setvbuf(stdout, NULL, _IOLBF, 0);
  if (argc != 3 || !uxr_init_udp_transport(&transport, UXR_IPv4, "127.0.0.1", argv[1])) return 2;
  uxr_init_session(&session, &transport.comm, 0x0badcafe);
  uxr_set_topic_callback(&session, on_topic, NULL);
  uxr_set_request_callback(&session, on_request, NULL);
  uxr_set_reply_callback(&session, on_reply, NULL);
  if (!uxr_create_session_retries(&session, 60)) return 1;
  out = uxr_create_output_reliable_stream(&session, output, sizeof output, SLOTS);
  uxrStreamId in = uxr_create_input_reliable_stream(&session, input, sizeof input, SLOTS);

  uxrQoS_t qos = {UXR_DURABILITY_VOLATILE, UXR_RELIABILITY_RELIABLE, UXR_HISTORY_KEEP_LAST, 10};
  uxrObjectId node = ID(PARTICIPANT), second_topic = uxr_object_id(1, UXR_TOPIC_ID);
  confirm(uxr_buffer_create_participant_bin(&session, out, node, atoi(argv[2]), "/rover/board", MODE));
  confirm(uxr_buffer_create_topic_bin(&session, out, ID(TOPIC), node, "rt/rover/out", INT32_TYPE, MODE));
  confirm(uxr_buffer_create_publisher_bin(&session, out, ID(PUBLISHER), node, MODE));
  confirm(uxr_buffer_create_datawriter_bin(&session, out, ID(DATAWRITER), ID(PUBLISHER), ID(TOPIC), qos, MODE));
  confirm(uxr_buffer_create_topic_bin(&session, out, second_topic, node, "rt/rover/in", INT32_TYPE, MODE));
  confirm(uxr_buffer_create_subscriber_bin(&session, out, ID(SUBSCRIBER), node, MODE));
  confirm(uxr_buffer_create_datareader_bin(&session, out, ID(DATAREADER), ID(SUBSCRIBER), second_topic, qos, MODE));
  confirm(uxr_buffer_create_replier_bin(&session, out, ID(REPLIER), node, "/rover/add", ADD_TYPES, "rq/rover/addRequest", "rr/rover/addReply", qos, MODE));
  confirm(uxr_buffer_create_requester_bin(&session, out, ID(REQUESTER), node, "/host/add", ADD_TYPES, "rq/host/addRequest", "rr/host/addReply", qos, MODE));
  uxrDeliveryControl always = {.max_samples = UXR_MAX_SAMPLES_UNLIMITED};
  uxrObjectId sources[] = {ID(DATAREADER), ID(REPLIER), ID(REQUESTER)};
  for (int i = 0; i < 3; i++) uxr_buffer_request_data(&session, out, sources[i], in, &always);

  puts("ready");
  while (running) uxr_run_session_time(&session, 20);
  return !uxr_delete_session(&session);
}
