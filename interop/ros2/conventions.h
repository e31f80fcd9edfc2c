/* What both peers know of ROS 2. */
#define GRAPH_TOPIC "ros_discovery_info"
#define GRAPH_TYPE "rmw_dds_common::msg::dds_::ParticipantEntitiesInfo_"
#define JOINTS_TYPE "sensor_msgs::msg::dds_::JointState_"
#define IMAGE_TYPE "sensor_msgs::msg::dds_::Image_"
#define REQUEST_TYPE "example_interfaces::srv::dds_::AddTwoInts_Request_"
#define RESPONSE_TYPE "example_interfaces::srv::dds_::AddTwoInts_Response_"

/* Jazzy has a hash on every endpoint. The peers put one on their graph endpoints alone. */
#define GRAPH_HASH "typehash=RIHS01_91a0593bacdcc50ea9bdcf849a938b128412cc1ea821245c663bcd26f83c295e;"

/* Both rmws give up on a reply after this long without the client's reader. */
#define REPLY_WAIT_MS 100
#define PATIENCE_MS 30000

static unsigned checksum(const unsigned char *bytes, size_t count) {
  unsigned sum = 0;
  for (size_t i = 0; i < count; i++) sum = sum * 31 + bytes[i];
  return sum;
}
