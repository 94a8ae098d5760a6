(** * Lockstep: an invariant of the two schedules' totals, position by position *)

Record totals := Totals { last_end : R; all_ends : R; work : R; idle : R;
  latest : R; longest : R; growth : R }.
Definition nothing := Totals 0 0 0 0 0 0 0.
Definition add t j start := Totals (finish j start) (all_ends t + finish j start)
  (work t + alpha j) (idle t + start - last_end t) (Rmax (latest t) (release j))
  (Rmax (longest t) (alpha j)) ((1 + rate j) * (1 + growth t) - 1).
Fixpoint totals_at s k :=
  match k with O => nothing | S k' => add (totals_at s k') (job_at s k') (start_at s k') end.

Variable beta : R.
Hypothesis shared : forall j, ok j -> rate j = beta.

(* What is true of every schedule, and of every job that it has run. *)
Definition known t :=
  0 <= last_end t /\ 0 <= all_ends t /\ 0 <= work t /\ 0 <= idle t /\ 0 <= latest t /\
  0 <= longest t /\ 0 <= growth t /\ longest t <= work t /\ idle t + work t <= last_end t /\
  (1 + beta) * latest t <= last_end t /\ last_end t <= all_ends t /\
  (1 + beta) * (last_end t - idle t) = beta * all_ends t + work t.
Definition among j t :=
  finish j (release j) <= last_end t /\ alpha j <= longest t /\ release j <= latest t.

Lemma known_add t j start : ok j -> last_end t <= start -> release j <= start -> known t ->
  known (add t j start) /\ among j (add t j start) /\
  forall k, among k t -> among k (add t j start).
Proof.
  intros O. pose proof (signs j O). unfold known, among, add, finish. simpl.
  rewrite (shared j O) in *. intros. assert (0 <= beta * (start - release j)) by nra.
  assert (0 <= beta * start) by nra. assert (0 <= beta * growth t) by nra.
  unfold Rmax. do 2 destruct Rle_dec; repeat split; lra.
Qed.

Lemma totals_mean s k : (k <= length s)%nat -> let t := totals_at s k in
  last_end t = time s k /\ work t = sum alpha (before s k) /\
  all_ends t + total_completion (skipn k s) = total_completion s.
Proof.
  induction k; intros K; [simpl; repeat split; lra |].
  destruct (IHk ltac:(lia)) as (_ & W & T), (position s k K) as (-> & -> & _).
  assert (Next : skipn k s = entry s k :: skipn (S k) s).
  { clear - K. revert k K. induction s; intros [| k] K; simpl in K; try lia; auto.
    apply IHs. lia. }
  rewrite Next in T. rewrite sum_app. unfold total_completion, job_at, start_at in *.
  cbn -[skipn] in *. unfold job_at, start_at, sum, completions in *. repeat split; lra.
Qed.

Lemma own_known k : (k <= n)%nat ->
  last_end (totals_at own k) = E k /\ 0 <= E k /\ 0 <= all_ends (totals_at own k) /\
  0 <= work (totals_at own k) /\ 0 <= growth (totals_at own k) /\
  1 + growth (totals_at own k) = (1 + beta) ^ k.
Proof.
  intros K. split; [apply totals_mean; now rewrite same_size |]. split; [now apply own_nonneg |].
  induction k; [simpl; lra |]. specialize (IHk ltac:(lia)). pose proof (own_nonneg _ K) as N.
  destruct (own_step k K) as (O & _), (position own k) as (End & _); [now rewrite same_size |].
  pose proof (signs _ O). simpl. rewrite <- End, (shared _ O) in *. nra.
Qed.

Lemma ref_known i : (i <= n)%nat ->
  known (totals_at ref i) /\ forall j, In j (before ref i) -> among j (totals_at ref i).
Proof.
  induction i; intros I; [split; [unfold known; simpl; lra | easy] |].
  destruct (IHi ltac:(lia)) as [K Earlier], (ref_step i I) as (O & Free & R & _ & ->).
  destruct (totals_mean ref i ltac:(lia)) as [T _]. rewrite <- T in Free.
  destruct (known_add _ _ _ O Free R K) as (K' & New & Old). split; auto.
  intros j [J | [<- | []]]%in_app_or; auto.
Qed.

Definition signed t := 0 <= last_end t /\ 0 <= all_ends t /\ 0 <= work t /\ 0 <= growth t.

Variable invariant : totals -> totals -> Prop.
Hypothesis base : invariant nothing nothing.
Hypothesis kept : forall mine theirs chosen rival j start, ok chosen -> ok rival -> ok j ->
  signed mine -> known theirs -> known (add theirs j start) ->
  last_end theirs <= start -> release j <= start -> among rival (add theirs j start) ->
  lex (key chosen (last_end mine)) (key rival (last_end mine)) -> invariant mine theirs ->
  invariant (add mine chosen (begins chosen (last_end mine))) (add theirs j start).

Lemma lockstep k : (k <= n)%nat ->
  signed (totals_at own k) /\ known (totals_at ref k) /\
  invariant (totals_at own k) (totals_at ref k).
Proof.
  intros K. split; [pose proof (own_known k K); unfold signed; lra |].
  split; [now apply ref_known |]. induction k; [exact base |].
  destruct (left_over k (S k) ltac:(lia)) as ([| rival p] & _ & _ & Left & _ & Done & Size);
    [rewrite S_INR in Size; simpl in Size; lra |].
  apply (part_in _ _ rival) in Left, Done; simpl; auto.
  destruct (own_step k K) as (O & _ & Least), (ref_step k K) as (O' & Free & R & _).
  destruct (run_at _ _ own 0 k (own_run _ _ _ _ _ both)) as [_ ->]; [now rewrite same_size |].
  destruct (own_known k ltac:(lia)) as (T & Signs), (totals_mean ref k ltac:(lia)) as [T' _].
  fold (E k). rewrite <- T in *. rewrite <- T' in Free.
  apply (kept _ _ _ rival); eauto using ok_ref;
    [unfold signed; lra | apply ref_known; lia | apply (ref_known _ K) |
     now apply (ref_known _ K) | apply IHk; lia].
Qed.

Theorem lockstep_everywhere rho : 0 <= beta ->
  (forall mine theirs, signed mine -> known theirs -> invariant mine theirs ->
    1 + growth mine <= Rpower (1 + beta) (INR n) ->
    last_end mine <= rho * last_end theirs) -> within rho own ref.
Proof.
  intros B H. apply every_position. intros i I. destruct (lockstep i I) as (S & K & Inv).
  destruct (own_known i I) as (<- & _ & _ & _ & _ & G), (totals_mean ref i I) as [<- _].
  apply H; auto. rewrite G, Rpower_pow by lra. apply Rle_pow; [lra | exact I].
Qed.

Theorem lockstep_at_end (goal : R -> R -> R -> R -> Prop) : 0 <= beta ->
  (forall mine theirs, signed mine -> known theirs -> invariant mine theirs ->
    work mine = work theirs -> 1 + growth mine = Rpower (1 + beta) (INR n) ->
    (1 < INR n * beta \/ 1 + growth mine <= exp 1) ->
    goal (last_end mine) (all_ends mine) (last_end theirs) (all_ends theirs)) ->
  goal (makespan own) (total_completion own) (makespan ref) (total_completion ref).
Proof.
  intros B H. destruct (lockstep n (le_n _)) as (S & K & Inv). specialize (H _ _ S K Inv).
  assert (End : forall s, let t := totals_at s (length s) in
    last_end t = makespan s /\ all_ends t = total_completion s /\ work t = sum alpha (jobs_of s)).
  { intros s. destruct (totals_mean s _ (le_n _)) as (T & W & A). rewrite skipn_all in A.
    unfold before in W. rewrite firstn_all2 in W by now rewrite size_of_jobs.
    rewrite makespan_time. cbn in A. repeat split; auto. now rewrite Rplus_0_r in A. }
  destruct (End own) as (<- & <- & W), (End ref) as (<- & <- & W'). rewrite same_size in *.
  destruct (own_known n (le_n _)) as (_ & _ & _ & _ & _ & G). rewrite <- Rpower_pow in G by lra.
  apply H; auto; [rewrite W, W'; apply sum_perm, both |].
  destruct (Rle_lt_dec (INR n * beta) 1); auto. right. rewrite G.
  apply power_le_e; auto using pos_INR. lra.
Qed.
