// Firmware in the manner of micro-ROS, on eProsima's client: four slots, binary objects, pings, and a new
// session when the agent has lost the old one. It writes back on Out each sample that it reads on In.
// Usage: board PORT
#include <stdio.h>
#include <uxr/client/client.h>
#include <uxr/client/util/ping.h>

#define SLOTS 4
#define ID(kind, number) uxr_object_id(number, UXR_##kind##_ID)

static uint8_t output[SLOTS * UXR_CONFIG_UDP_TRANSPORT_MTU], input[sizeof output];
static uint8_t samples[256][sizeof input];
static uint16_t lengths[256];
static uint8_t received, echoed;

static void on_sample(uxrSession *session, uxrObjectId object, uint16_t request, uxrStreamId stream,
                      ucdrBuffer *cdr, uint16_t length, void *unused) {
  ucdr_deserialize_array_uint8_t(cdr, samples[received], length);
  lengths[received++] = length;
  printf("sample %u\n", length);
}

static bool confirmed(uxrSession *session, uint16_t request) {
  uint8_t status;
  return uxr_run_session_until_all_status(session, 10000, &request, &status, 1) &&
         uxr_run_session_until_confirm_delivery(session, 10000);
}

static bool create_all(uxrSession *s, uxrStreamId out, uxrStreamId in) {
  const uint8_t mode = UXR_REUSE | UXR_REPLACE;
  const uxrQoS_t qos = {UXR_DURABILITY_VOLATILE, UXR_RELIABILITY_RELIABLE, UXR_HISTORY_KEEP_ALL, 0};
  const uxrDeliveryControl control = {.max_samples = UXR_MAX_SAMPLES_UNLIMITED};
  const uxrObjectId node = ID(PARTICIPANT, 0);
  return uxr_create_session(s) &&
         confirmed(s, uxr_buffer_create_participant_bin(s, out, node, 0, "board", mode)) &&
         confirmed(s, uxr_buffer_create_topic_bin(s, out, ID(TOPIC, 0), node, "In", "KeyedSeq", mode)) &&
         confirmed(s, uxr_buffer_create_topic_bin(s, out, ID(TOPIC, 1), node, "Out", "KeyedSeq", mode)) &&
         confirmed(s, uxr_buffer_create_publisher_bin(s, out, ID(PUBLISHER, 0), node, mode)) &&
         confirmed(s, uxr_buffer_create_subscriber_bin(s, out, ID(SUBSCRIBER, 0), node, mode)) &&
         confirmed(s, uxr_buffer_create_datawriter_bin(s, out, ID(DATAWRITER, 0), ID(PUBLISHER, 0), ID(TOPIC, 1), qos, mode)) &&
         confirmed(s, uxr_buffer_create_datareader_bin(s, out, ID(DATAREADER, 0), ID(SUBSCRIBER, 0), ID(TOPIC, 0), qos, mode)) &&
         uxr_buffer_request_data(s, out, ID(DATAREADER, 0), in, &control);
}

int main(int argc, char **argv) {
  uxrUDPTransport transport;
  if (argc != 2 || !uxr_init_udp_transport(&transport, UXR_IPv4, "127.0.0.1", argv[1])) return 2;
  setvbuf(stdout, NULL, _IOLBF, 0);
  uxrSession session;
  uxr_init_session(&session, &transport.comm, 0xb0a2d);
  uxr_set_topic_callback(&session, on_sample, NULL);
  const uxrStreamId out = uxr_create_output_reliable_stream(&session, output, sizeof output, SLOTS);
  const uxrStreamId in = uxr_create_input_reliable_stream(&session, input, sizeof input, SLOTS);
  for (;;) {
    if (!create_all(&session, out, in)) continue;
    puts("connected");
    do {
      for (int poll = 0; poll < 4; poll++) {
        while (echoed != received && uxr_buffer_topic(&session, out, ID(DATAWRITER, 0), samples[echoed], lengths[echoed])) echoed++;
        uxr_run_session_timeout(&session, 120);
      }
      // A ping that is merely lost leaves the flag unset.
      uxr_ping_agent_session(&session, 100, 1);
    } while (session.on_pong_flag != PONG_NO_SESSION_STATUS);
  }
}
