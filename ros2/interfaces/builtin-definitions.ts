/**
 * The standard interfaces that @foxglove/rosmsg-msgs-common lacks: services, actions and a few messages.
 * Each is a list of its parts, and `;` separates the lines of a part.
 */
const outcome = 'bool success; string message';
const names = 'string[] names';
const parameters = 'Parameter[] parameters';

const parts: Record<string, string[]> = {
  'action_msgs/srv/CancelGoal': [
    'GoalInfo goal_info',
    'int8 ERROR_NONE=0; int8 ERROR_REJECTED=1; int8 ERROR_UNKNOWN_GOAL_ID=2; int8 ERROR_GOAL_TERMINATED=3; ' +
      'int8 return_code; GoalInfo[] goals_canceling',
  ],
  'action_tutorials_interfaces/action/Fibonacci': [
    'int32 order',
    'int32[] sequence',
    'int32[] partial_sequence',
  ],
  'diagnostic_msgs/srv/AddDiagnostics': ['string load_namespace', outcome],
  'diagnostic_msgs/srv/SelfTest': ['', 'string id; byte passed; DiagnosticStatus[] status'],
  'example_interfaces/action/Fibonacci': ['int32 order', 'int32[] sequence', 'int32[] sequence'],
  'example_interfaces/msg/String': ['string data'],
  'example_interfaces/msg/WString': ['wstring data'],
  'example_interfaces/srv/AddTwoInts': ['int64 a; int64 b', 'int64 sum'],
  'example_interfaces/srv/SetBool': ['bool data', outcome],
  'example_interfaces/srv/Trigger': ['', outcome],
  'lifecycle_msgs/srv/ChangeState': ['Transition transition', 'bool success'],
  'lifecycle_msgs/srv/GetAvailableStates': ['', 'State[] available_states'],
  'lifecycle_msgs/srv/GetAvailableTransitions': ['', 'TransitionDescription[] available_transitions'],
  'lifecycle_msgs/srv/GetState': ['', 'State current_state'],
  'nav_msgs/srv/GetMap': ['', 'OccupancyGrid map'],
  'nav_msgs/srv/GetPlan': [
    'geometry_msgs/PoseStamped start; geometry_msgs/PoseStamped goal; float32 tolerance',
    'Path plan',
  ],
  'nav_msgs/srv/LoadMap': [
    'string map_url',
    'uint8 RESULT_SUCCESS=0; uint8 RESULT_MAP_DOES_NOT_EXIST=1; uint8 RESULT_INVALID_MAP_DATA=2; ' +
      'uint8 RESULT_INVALID_MAP_METADATA=3; uint8 RESULT_UNDEFINED_FAILURE=255; OccupancyGrid map; uint8 result',
  ],
  'nav_msgs/srv/SetMap': [
    'OccupancyGrid map; geometry_msgs/PoseWithCovarianceStamped initial_pose',
    'bool success',
  ],
  'rcl_interfaces/srv/DescribeParameters': [names, 'ParameterDescriptor[] descriptors'],
  'rcl_interfaces/srv/GetLoggerLevels': [names, 'LoggerLevel[] levels'],
  'rcl_interfaces/srv/GetParameterTypes': [names, 'uint8[] types'],
  'rcl_interfaces/srv/GetParameters': [names, 'ParameterValue[] values'],
  'rcl_interfaces/srv/ListParameters': [
    'uint64 DEPTH_RECURSIVE=0; string[] prefixes; uint64 depth',
    'ListParametersResult result',
  ],
  'rcl_interfaces/srv/SetLoggerLevels': ['LoggerLevel[] levels', 'SetLoggerLevelsResult[] results'],
  'rcl_interfaces/srv/SetParameters': [parameters, 'SetParametersResult[] results'],
  'rcl_interfaces/srv/SetParametersAtomically': [parameters, 'SetParametersResult result'],
  'sensor_msgs/srv/SetCameraInfo': ['CameraInfo camera_info', 'bool success; string status_message'],
  'std_srvs/srv/Empty': ['', ''],
  'std_srvs/srv/SetBool': ['bool data', outcome],
  'std_srvs/srv/Trigger': ['', outcome],
  'type_description_interfaces/msg/Field': ['string name; FieldType type; string default_value'],
  'type_description_interfaces/msg/FieldType': [
    'uint8 type_id; uint64 capacity; uint64 string_capacity; string<=255 nested_type_name',
  ],
  'type_description_interfaces/msg/IndividualTypeDescription': ['string<=255 type_name; Field[] fields'],
  'type_description_interfaces/msg/KeyValue': ['string key; string value'],
  'type_description_interfaces/msg/TypeDescription': [
    'IndividualTypeDescription type_description; IndividualTypeDescription[] referenced_type_descriptions',
  ],
  'type_description_interfaces/msg/TypeSource': [
    'string type_name; string encoding; string raw_file_contents',
  ],
  'type_description_interfaces/srv/GetTypeDescription': [
    'string type_name; string type_hash; bool include_type_sources true',
    'bool successful; string failure_reason; TypeDescription type_description; TypeSource[] type_sources; ' +
      'KeyValue[] extra_information',
  ],
  'visualization_msgs/srv/GetInteractiveMarkers': ['', 'uint64 sequence_number; InteractiveMarker[] markers'],
};

/** By name, in the form of a .msg, .srv or .action file. */
export const builtinDefinitions: ReadonlyMap<string, string> = new Map(
  Object.entries(parts).map(([name, texts]) => [name, `${texts.join('\n---\n').replaceAll('; ', '\n')}\n`]),
);
