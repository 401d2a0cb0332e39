/** Call control for an application that is only a dialog: it answers, serves the dialog's transfers, and hangs up. */
export const BUILT_IN = `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">
  <script>var call, dialog, callee, limit, results</script>
  <eventprocessor>
    <transition event="connection.alerting"><assign name="call" expr="event$.connectionid"/><accept/></transition>
    <transition event="connection.connected" cond="event$.connectionid == call">
      <dialogstart src="session.values.dialog" dialogid="dialog"/>
    </transition>
    <transition event="dialog.disconnect"><disconnect connectionid="call"/></transition>
    <transition event="dialog.exit error.*"><exit/></transition>

    <transition event="dialog.transfer" cond="event$.type != 'bridge'">
      <script>var target = event$.uri, aai = event$.aai, timeout = event$.connecttimeout</script>
      <send target="call" targettype="'connection'" name="event$.type == 'blind' ? 'bvr.transfer' : 'bvr.consult'"
        namelist="target aai timeout"/>
    </transition>
    <transition event="dialog.transfer">
      <script>limit = event$.maxtime; results = 'far_end_disconnect'</script>
      <createcall dest="event$.uri" aai="event$.aai" timeout="event$.connecttimeout" connectionid="callee" joinid="call"/>
    </transition>
    <transition event="connection.connected" cond="limit != '0s'">
      <send target="session.id" name="'maxtime'" delay="limit" namelist="callee"/>
    </transition>
    <transition event="maxtime dialog.terminatetransfer" cond="callee &amp;&amp; (event$.callee || callee) == callee">
      <assign name="results" expr="event$.name == 'maxtime' ? 'maxtime_disconnect' : 'near_end_disconnect'"/>
      <disconnect connectionid="callee"/>
    </transition>
    <transition event="connection.disconnected connection.failed" cond="event$.connectionid == callee">
      <script>
        callee = undefined;
        if (event$.name == 'connection.failed') results = event$.reason;
        else if (event$.trigger == 'platform') results = 'network_disconnect';
      </script>
      <send target="dialog" targettype="'dialog'" name="'dialog.transfer.complete'" namelist="results"/>
    </transition>
    <transition event="connection.disconnected" cond="callee"><disconnect connectionid="callee"/></transition>
  </eventprocessor>
</ccxml>`;
