<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <label>The engine gets no cooling water</label>
      <or>
        <gate name="no-flow"/>
        <gate name="false-trip"/>
        <basic-event name="strainer"/>
      </or>
    </define-gate>
    <define-gate name="no-flow">
      <and>
        <or><basic-event name="pump-a"/><basic-event name="power"/></or>
        <or><basic-event name="pump-b"/><basic-event name="power"/><house-event name="b-in-overhaul"/></or>
      </and>
    </define-gate>
    <define-gate name="false-trip">
      <atleast min="2">
        <basic-event name="sensor-1"/>
        <basic-event name="sensor-2"/>
        <basic-event name="sensor-3"/>
      </atleast>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="b-in-overhaul"><constant value="false"/></define-house-event>
    <define-basic-event name="pump-a">
      <exponential><float value="1.2e-4"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump-b">
      <exponential><float value="1.5e-4"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="power">
      <exponential><float value="4e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="strainer"><float value="0.001"/></define-basic-event>
    <define-basic-event name="sensor-1"><float value="0.01"/></define-basic-event>
    <define-basic-event name="sensor-2"><float value="0.01"/></define-basic-event>
    <define-basic-event name="sensor-3"><float value="0.01"/></define-basic-event>
  </model-data>
</opsa-mef>
