export const roverPackage = {
  'src/rover/package.xml': '<package><name>rover_msgs</name></package>',
  'src/rover/msg/Wheel.msg': 'uint8 STALLED=3\nfloat32 speed 1.5\nstring<=8 label\nint64[2] ticks',
  'src/rover/msg/Drive.msg': 'std_msgs/Header header\nWheel[<=4] wheels\nwstring note',
  'src/rover/srv/Stop.srv': 'Wheel wheel\n---\nbool stopped',
  'src/rover/action/Dock.action': 'int32 bay\n---\nbool docked\n---\nfloat32 distance',
};
