(** * Early and late steps: a rule that delays long jobs is within rho at every position *)

Variables beta factor rho : R.
Hypothesis shared : forall j, ok j -> rate j = beta.
Hypothesis large : 2 <= rho /\ 1 <= (rho - 1) * factor.
Definition level j now := Rmax ((1 + rate j) * Rmax now (release j)) (factor * alpha j).
Hypothesis prompt : forall j now, ok j -> 0 <= now ->
  finish j (begins j now) <= level j now + alpha j.
Hypothesis passed_over : forall j k now, ok j -> ok k -> 0 <= now -> lex (key j now) (key k now) ->
  alpha k < alpha j -> level j now <= (1 + rate k) * release k.
Hypothesis late : forall j k now t, ok j -> ok k -> 0 <= now -> lex (key j now) (key k now) ->
  finish k (release k) <= t -> (rho - 1) * t < level j now ->
  alpha j <= alpha k /\ finish j (begins j now) <= (1 + beta) * now + alpha j.

Notation long t := (sum (fun j => step t (alpha j))).

Lemma largest (l : list job) : l <> [] ->
  exists j rest, Permutation l (j :: rest) /\ forall k, In k rest -> alpha k <= alpha j.
Proof.
  induction l as [| x [| y l] IH]; intros N; [easy | now exists x, [] |].
  destruct IH as (j & rest & P & M); [easy |]. destruct (Rle_dec (alpha x) (alpha j)).
  - exists j, (x :: rest). split; [rewrite P; constructor | intros k [<- | I]; auto].
  - exists x, (j :: rest). split; auto. intros k [<- | I%M]; lra.
Qed.

Lemma some_or_none t (l : list job) :
  (exists j, In j l /\ t <= alpha j) \/ forall j, In j l -> alpha j < t.
Proof.
  induction l as [| x l [(j & I & L) | N]]; [now right | left; exists j; simpl; auto |].
  destruct (Rle_lt_dec t (alpha x)); [left; exists x; simpl; auto | right; intros j [<- | I]; auto].
Qed.

Lemma none_long t l : (forall j, In j l -> alpha j < t) -> long t l <= 0.
Proof.
  intros H. rewrite <- (Rmult_0_r (INR (length l))), <- sum_const.
  apply sum_le. intros j I%H. unfold step. destruct Rle_dec; lra.
Qed.

Lemma long_nonneg t l : 0 <= long t l.
Proof. apply sum_nonneg. intros. apply step_range. Qed.

(* If u has no more long jobs than v at any threshold, it has no more work. *)
Lemma by_thresholds size : forall u v, length u = size -> (forall j, In j v -> 0 <= alpha j) ->
  (forall t, long t u <= long t v) -> sum alpha u <= sum alpha v.
Proof.
  induction size; intros u v L N H; [destruct u; [now apply sum_nonneg | easy] |].
  destruct (largest u) as (j & u' & U & M); [now intros -> |].
  destruct (some_or_none (alpha j) v) as [(k & [v' V]%take_out & K) | None%none_long].
  - rewrite (sum_perm _ _ _ U), (sum_perm _ _ _ V). apply Rplus_le_compat, IHsize; auto.
    + apply Permutation_length in U. simpl in U. lia.
    + intros. apply N. rewrite V. simpl; auto.
    + intros t. specialize (H t). rewrite (sum_perm _ _ _ U), (sum_perm _ _ _ V) in H.
      destruct (Rle_lt_dec t (alpha j)).
      * simpl in H. unfold step at 1 3 in H. do 2 destruct Rle_dec in H; lra.
      * apply (Rle_trans _ 0), long_nonneg. apply none_long. intros x I%M. lra.
  - specialize (H (alpha j)). rewrite (sum_perm _ _ _ U) in H. simpl in H.
    pose proof (long_nonneg (alpha j) u'). unfold step at 1 in H. destruct Rle_dec in H; lra.
Qed.

(* The credit is B = work of v - work of u, which thresholds show is not negative. *)
Definition credit i u v :=
  E i + sum alpha v - sum alpha u <= rho * C i /\ (forall j, In j v -> 0 <= alpha j) /\
  forall t, long t u <= long t v /\
    long t u + long t (before ref i) <= long t v + long t (before own i).

Lemma credit_nonneg i u v : credit i u v -> sum alpha u <= sum alpha v.
Proof. intros (_ & N & H). eapply by_thresholds; eauto. apply H. Qed.

Lemma credit_kept i u v : (i < n)%nat -> credit i u v -> exists u' v', credit (S i) u' v'.
Proof.
  intros H Credit. pose proof (credit_nonneg _ _ _ Credit) as B.
  destruct Credit as (Inv & N & Count), (own_step i H) as (O & End & Least).
  destruct (position own i) as (_ & Own & _); [now rewrite same_size |].
  destruct (left_over i (S i) ltac:(lia)) as (p & q & Split & Left & Ran & Done & Size).
  destruct (ref_done (S i) H) as [Work Ready]. pose proof (own_nonneg i ltac:(lia)) as Now.
  set (c := job_at own i) in *. pose proof (prompt c _ O Now) as Prompt. rewrite <- End in Prompt.
  assert (Ok : forall j, In j p -> ok j) by eauto using ok_ref, part_in.
  assert (Prefers := fun j I => Least j (part_in _ _ _ Left I)).
  assert (exists first, In first p) as [first First].
  { rewrite S_INR in Size. destruct p as [| j p]; [simpl in Size; lra | exists j; now left]. }
  assert (Signs : forall j, In j (before ref (S i)) -> 0 <= alpha j)
    by (intros j I%ok_ref%signs; lra).
  destruct (Rle_lt_dec (level c (E i)) ((rho - 1) * C (S i))) as [Early | Late].
  - assert (Rest : forall t, long t (before ref (S i)) <= long t p + long t (before own i)).
    { intros t. rewrite (sum_perm _ _ _ Split), sum_app.
      apply Rplus_le_compat_l, part_sum; auto. intros. apply step_range. }
    destruct (some_or_none (alpha c) p) as [(j & [p' P]%take_out & Longer) | Shorter].
    + exists [c], p. pose proof (part_sum alpha _ _ Done Signs).
      split; [simpl; lra | split; [eauto using part_in |]].
      intros t. specialize (Rest t). rewrite Own, sum_app. split; [| simpl; lra].
      rewrite (sum_perm _ _ _ P). pose proof (long_nonneg t p').
      simpl. unfold step at 1 2. do 2 destruct Rle_dec; lra.
    + exists [], p. split; [| split; [eauto using part_in |]].
      * assert (Far := fun j I => passed_over c j _ O (Ok j I) Now (Prefers j I) (Shorter j I)).
        pose proof (released_late (level c (E i)) (S i) H) as R. rewrite Rmax_right in R.
        2: { specialize (Far _ First). pose proof (part_in _ _ _ Done First) as D.
          specialize (Ready _ D). specialize (Signs _ D). unfold finish in Ready. lra. }
        set (f := fun j => _) in R. assert (sum alpha p <= sum f p).
        { apply sum_le. intros j I%Far. unfold f, step. destruct Rle_dec; lra. }
        assert (sum f p <= sum f (before ref (S i))).
        { apply part_sum; auto. intros j I%Signs. apply Rmult_le_pos; auto. apply step_range. }
        assert (0 <= sum alpha p) by eauto using sum_nonneg, part_in.
        assert (Level : factor * alpha c <= level c (E i)) by apply Rmax_r.
        apply (Rmult_le_compat_l (rho - 1)) in Level; [| lra].
        apply (Rmult_le_compat_l (rho - 1)) in R as R'; [| lra].
        pose proof (signs c O). simpl. nra.
      * intros t. specialize (Rest t). rewrite Own, sum_app.
        pose proof (long_nonneg t p). pose proof (step_range t (alpha c)). simpl. lra.
  - assert (Tied := fun j I =>
      late c j _ _ O (Ok j I) Now (Prefers j I) (Ready j (part_in _ _ _ Done I)) Late).
    rewrite <- End in Tied.
    destruct (ref_step i H) as (O' & Free & _ & Next & Ref). pose proof (signs _ O').
    exists (c :: u), (job_at ref i :: v). split; [| split; [intros j [<- | I]; auto; lra |]].
    + destruct (Tied _ First). unfold finish in Next. rewrite (shared _ O') in *.
      assert (Behind : E i <= rho * C i) by lra.
      apply (Rmult_le_compat_l beta) in Behind; [| lra].
      apply (Rmult_le_compat_l (rho * (1 + beta))) in Free; [| nra]. rewrite Next. simpl. nra.
    + intros t. destruct (Count t) as [Fewer Balance].
      assert (Kept : long t (c :: u) + long t (before ref (S i)) <=
        long t (job_at ref i :: v) + long t (before own (S i)))
        by (rewrite Own, Ref, !sum_app; simpl; lra).
      split; auto. pose proof (step_range t (alpha (job_at ref i))).
      destruct (Rle_dec t (alpha c)) as [Long | Short];
        [| simpl; unfold step at 1; destruct Rle_dec; lra].
      (* Each short job of the reference's is one that the rule has run. *)
      set (short := fun j => 1 - step t (alpha j)).
      assert (Size' : forall l, sum short l = INR (length l) - long t l).
      { induction l; [simpl; lra |]. cbn [length]. rewrite S_INR. simpl. unfold short at 1. lra. }
      assert (sum short p <= sum (fun _ => 0) p) as None.
      { apply sum_le. intros j I%Tied. unfold short, step. destruct Rle_dec; lra. }
      assert (sum short q <= sum short (before own i)) as Some.
      { apply part_sum; auto. intros j _. pose proof (step_range t (alpha j)). unfold short. lra. }
      apply (sum_perm short) in Split. rewrite sum_app, Size' in Split. rewrite sum_const in None.
      rewrite (Size' (before _ _)) in Some. rewrite size_before in * by (rewrite ?same_size; lia).
      rewrite Own, sum_app in Kept. rewrite S_INR in Split.
      pose proof (step_range t (alpha c)). simpl in *. lra.
Qed.

Theorem delayed : within rho own ref.
Proof.
  apply every_position. intros i H.
  assert (exists u v, credit i u v) as (u & v & Credit).
  { induction i; [exists [], []; repeat split; cbn; try lra; tauto |].
    destruct IHi as (u & v & IH); [lia |]. eauto using credit_kept. }
  pose proof (credit_nonneg _ _ _ Credit). destruct Credit. lra.
Qed.
