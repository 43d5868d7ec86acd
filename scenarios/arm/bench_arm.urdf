<?xml version="1.0"?>
<!-- A six-joint arm for a workbench, 1.07 m tall when it points straight up. -->
<robot name="bench_arm">
  <link name="base">
    <collision><origin xyz="0 0 0.07"/><geometry><sphere radius="0.07"/></geometry></collision>
  </link>

  <joint name="pan" type="revolute">
    <parent link="base"/>
    <child link="turret"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="2" effort="40"/>
  </joint>
  <link name="turret">
    <collision><origin xyz="0 0 0.04"/><geometry><sphere radius="0.06"/></geometry></collision>
    <collision><origin xyz="0 0 0.1"/><geometry><sphere radius="0.06"/></geometry></collision>
  </link>

  <joint name="shoulder" type="revolute">
    <parent link="turret"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" velocity="2" effort="40"/>
  </joint>
  <link name="upper_arm">
    <collision><origin xyz="0 0 0.06"/><geometry><sphere radius="0.045"/></geometry></collision>
    <collision><origin xyz="0 0 0.12"/><geometry><sphere radius="0.045"/></geometry></collision>
    <collision><origin xyz="0 0 0.18"/><geometry><sphere radius="0.045"/></geometry></collision>
    <collision><origin xyz="0 0 0.24"/><geometry><sphere radius="0.045"/></geometry></collision>
    <collision><origin xyz="0 0 0.3"/><geometry><sphere radius="0.045"/></geometry></collision>
    <collision><origin xyz="0 0 0.36"/><geometry><sphere radius="0.045"/></geometry></collision>
  </link>

  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.38"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="2.5" velocity="2.5" effort="40"/>
  </joint>
  <link name="forearm">
    <collision><origin xyz="0 0 0.05"/><geometry><sphere radius="0.038"/></geometry></collision>
    <collision><origin xyz="0 0 0.1"/><geometry><sphere radius="0.038"/></geometry></collision>
    <collision><origin xyz="0 0 0.15"/><geometry><sphere radius="0.038"/></geometry></collision>
    <collision><origin xyz="0 0 0.2"/><geometry><sphere radius="0.038"/></geometry></collision>
  </link>

  <joint name="roll" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0 0 0.22"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="3" effort="40"/>
  </joint>
  <link name="wrist">
    <collision><origin xyz="0 0 0.03"/><geometry><sphere radius="0.034"/></geometry></collision>
    <collision><origin xyz="0 0 0.075"/><geometry><sphere radius="0.034"/></geometry></collision>
  </link>

  <joint name="pitch" type="revolute">
    <parent link="wrist"/>
    <child link="palm"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9" upper="1.9" velocity="3" effort="40"/>
  </joint>
  <link name="palm">
    <collision><origin xyz="0 0 0.045"/><geometry><sphere radius="0.03"/></geometry></collision>
  </link>

  <joint name="twist" type="revolute">
    <parent link="palm"/>
    <child link="gripper"/>
    <origin xyz="0 0 0.07"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" velocity="4" effort="40"/>
  </joint>
  <link name="gripper">
    <collision><origin xyz="0 -0.03 0.02"/><geometry><sphere radius="0.02"/></geometry></collision>
    <collision><origin xyz="0 0 0.02"/><geometry><sphere radius="0.02"/></geometry></collision>
    <collision><origin xyz="0 0.03 0.02"/><geometry><sphere radius="0.02"/></geometry></collision>
    <collision><origin xyz="0 -0.035 0.045"/><geometry><sphere radius="0.01"/></geometry></collision>
    <collision><origin xyz="0 -0.035 0.06"/><geometry><sphere radius="0.01"/></geometry></collision>
    <collision><origin xyz="0 -0.035 0.075"/><geometry><sphere radius="0.01"/></geometry></collision>
    <collision><origin xyz="0 0.035 0.045"/><geometry><sphere radius="0.01"/></geometry></collision>
    <collision><origin xyz="0 0.035 0.06"/><geometry><sphere radius="0.01"/></geometry></collision>
    <collision><origin xyz="0 0.035 0.075"/><geometry><sphere radius="0.01"/></geometry></collision>
  </link>
</robot>
