/** Call control for an application that is only a dialog: it answers, serves the dialog's transfers, and hangs up. */
export const BUILT_IN = `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">
  <script>
    var call, dialog, callee, limit, results, joined, hangsUp = true;

    // RFC 5552 §6.2. Q.850's causes 34, 42 and 44 are congestion.
    function failureOf({ reason, trigger, info: { status, description, headers } }) {
      if (/cause=(34|42|44)(?![0-9])/.test(headers?.reason)) return 'network_busy';
      if (trigger == 'platform') return description == 'no answer' ? reason : 'network_busy';
      return { 405: 'error.unsupported.transfer.bridge', 503: 'error.connection.noresource' }[status] ?? reason;
    }
  </script>
  <eventprocessor>
    <transition event="connection.alerting"><assign name="call" expr="event$.connectionid"/><accept/></transition>
    <transition event="connection.connected" cond="event$.connectionid == call">
      <dialogstart src="session.values.dialog" dialogid="dialog"/>
    </transition>
    <transition event="dialog.disconnect"><disconnect connectionid="call" hints="event$.hints"/></transition>
    <transition event="dialog.exit" cond="hangsUp &amp;&amp; session.connections[call]">
      <disconnect connectionid="call" hints="event$.hints"/><exit/>
    </transition>
    <transition event="dialog.exit error.*"><exit/></transition>

    <transition event="dialog.transfer" cond="event$.type != 'bridge'">
      <script>var target = event$.uri, aai = event$.aai, timeout = event$.connecttimeout; hangsUp = event$.type != 'blind'</script>
      <send target="call" targettype="'connection'" name="event$.type == 'blind' ? 'bvr.transfer' : 'bvr.consult'"
        namelist="target aai timeout" hints="event$.hints"/>
    </transition>
    <transition event="dialog.transfer">
      <script>limit = event$.maxtime; results = 'far_end_disconnect'; joined = !event$.ownringback</script>
      <createcall dest="event$.uri" aai="event$.aai" timeout="event$.connecttimeout" connectionid="callee"
        joinid="joined ? call : undefined" hints="event$.hints"/>
    </transition>
    <transition event="connection.connected">
      <if cond="!joined &amp;&amp; session.connections[call]"><join id1="call" id2="callee"/></if>
      <if cond="limit != '0s'"><send target="session.id" name="'maxtime'" delay="limit" namelist="callee"/></if>
    </transition>
    <transition event="maxtime dialog.terminatetransfer" cond="callee &amp;&amp; (event$.callee || callee) == callee">
      <assign name="results" expr="event$.name == 'maxtime' ? 'maxtime_disconnect' : 'near_end_disconnect'"/>
      <disconnect connectionid="callee"/>
    </transition>
    <transition event="connection.disconnected connection.failed" cond="event$.connectionid == callee">
      <script>
        callee = undefined;
        if (event$.name == 'connection.failed') results = failureOf(event$);
        else if (event$.trigger == 'platform') results = 'network_disconnect';
      </script>
      <send target="dialog" targettype="'dialog'" name="'dialog.transfer.complete'" namelist="results"/>
    </transition>
    <transition event="connection.disconnected" cond="callee"><disconnect connectionid="callee"/></transition>
  </eventprocessor>
</ccxml>`;
