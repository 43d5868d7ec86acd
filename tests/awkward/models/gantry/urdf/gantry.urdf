<?xml version="1.0"?>
<robot name="gantry" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <link name="world"/>
  <link name="rail">
    <visual><geometry><mesh filename="package://nowhere/rail.dae"/></geometry></visual>
    <collision><origin xyz="0 0 0.02"/><geometry><box size="1.2 0.1 0.04"/></geometry></collision>
  </link>
  <link name="cart">
    <collision><origin xyz="0 0 0.04"/><geometry><box size="0.16 0.16 0.08"/></geometry></collision>
  </link>
  <link name="mast">
    <collision><origin xyz="0 0 0.2"/><geometry><cylinder radius="0.04" length="0.4"/></geometry></collision>
  </link>
  <link name="boom">
    <collision>
      <origin xyz="0.2 0 0" rpy="0 1.57079632679 0"/>
      <geometry><capsule radius="0.025" length="0.3"/></geometry>
    </collision>
  </link>
  <link name="hand">
    <collision><geometry><mesh filename="package://gantry/meshes/wedge.obj" scale="0.001 0.001 0.001"/></geometry></collision>
  </link>
  <link name="left"><collision><geometry><sphere radius="0.008"/></geometry></collision></link>
  <link name="right"><collision><geometry><sphere radius="0.008"/></geometry></collision></link>
  <link name="tool"/>
  <link name="camera"><collision><origin xyz="-0.1 0 0"/><geometry><sphere radius="0.02"/></geometry></collision></link>

  <joint name="mount" type="fixed"><parent link="world"/><child link="rail"/></joint>
  <joint name="slide" type="prismatic">
    <parent link="rail"/><child link="cart"/><origin xyz="0 0 0.05"/>
    <limit lower="-0.5" upper="0.5" velocity="0.8" effort="1"/>
  </joint>
  <joint name="turn" type="continuous">
    <parent link="cart"/><child link="mast"/><origin xyz="0 0 0.08"/><axis xyz="0 0 -2"/>
    <limit velocity="2" effort="1"/>
  </joint>
  <joint name="boom/lift" type="revolute">
    <parent link="mast"/><child link="boom"/><origin xyz="0 0 0.4"/><axis xyz="0 1 0"/>
    <limit lower="-1.2" upper="1.2" velocity="2" effort="1"/>
  </joint>
  <joint name="nod" type="revolute">
    <parent link="mast"/><child link="camera"/><origin xyz="0 0 0.25"/><axis xyz="0 1 0"/>
    <limit lower="-0.4" upper="0.4" velocity="1" effort="1"/>
  </joint>
  <joint name="wrist" type="revolute">
    <parent link="boom"/><child link="hand"/><origin xyz="0.4 0 0" rpy="0.1 1.2 -0.2"/><axis xyz="0 0.6 0.8"/>
    <limit lower="-2" upper="2" velocity="3" effort="1"/>
  </joint>
  <joint name="follower" type="prismatic">
    <parent link="hand"/><child link="left"/><origin xyz="0 0 0.07"/><axis xyz="0 1 0"/>
    <limit lower="-0.04" upper="0" velocity="0.1" effort="1"/>
    <mimic joint="grip" multiplier="-1" offset="-0.01"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="hand"/><child link="right"/><origin xyz="0 0.01 0.07"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="0.03" velocity="0.1" effort="1"/>
  </joint>
  <joint name="flange" type="fixed"><parent link="hand"/><child link="tool"/><origin xyz="0 0 0.06"/></joint>
</robot>
