(** * Exchange: a rule is optimal if moving its choice ahead of a neighbour never hurts *)

Definition next j now := finish j (Rmax now (release j)).

(* The cost is a * makespan + b * total completion. *)
Variables a b : R.
Hypothesis weights : 0 <= a /\ 0 <= b.
Hypothesis at_once : forall j now, begins j now = Rmax now (release j).
Hypothesis swap : forall j k now t, ok j -> ok k -> 0 <= now -> now <= t ->
  lex (key j now) (key k now) ->
  next k (next j t) <= next j (next k t) /\
  b * (next j t + next k (next j t)) <= b * (next k t + next j (next k t)).

Fixpoint cost now order :=
  match order with [] => a * now | j :: rest => b * next j now + cost (next j now) rest end.

Lemma next_le j now start : ok j -> now <= start -> release j <= start ->
  now <= next j now <= finish j start.
Proof. intros O%signs ? ?. unfold next, finish, Rmax. destruct Rle_dec; nra. Qed.

Lemma cost_rises order : Forall ok order -> forall s t, s <= t -> cost s order <= cost t order.
Proof.
  induction 1 as [| j rest O _ IH]; intros s t H; simpl; [nra |].
  assert (N : next j s <= next j t).
  { apply next_le; auto using Rmax_r. apply (Rle_trans _ t); auto using Rmax_l. }
  specialize (IH _ _ N). nra.
Qed.

Lemma move_ahead j now ahead behind : ok j -> 0 <= now -> Forall ok (ahead ++ behind) ->
  least key j (ahead ++ behind) now ->
  forall t, now <= t -> cost t (j :: ahead ++ behind) <= cost t (ahead ++ j :: behind).
Proof.
  intros O N. induction ahead as [| k ahead IH]; intros F L t T; [simpl; lra |].
  inversion_clear F as [| ? ? K F']. inversion_clear L as [| ? ? P L'].
  destruct (swap j k now t O K N T P) as [S B]. apply (cost_rises _ F') in S.
  pose proof (next_le k t _ K (Rmax_l _ _) (Rmax_r _ _)).
  specialize (IH F' L' (next k t) ltac:(lra)). simpl in *. lra.
Qed.

Lemma run_is_best s : forall now order, 0 <= now -> run (least key) begins now s ->
  Forall ok (jobs_of s) -> Permutation (jobs_of s) order -> cost now (jobs_of s) <= cost now order.
Proof.
  induction s as [| [j t] s IH]; intros now order N R F P; simpl in P.
  - apply Permutation_nil in P as ->. simpl. lra.
  - destruct R as (L & -> & R). rewrite at_once in R. inversion_clear F as [| ? ? O F'].
    destruct (in_split j order) as (ahead & behind & ->); [rewrite <- P; simpl; auto |].
    apply Permutation_cons_app_inv in P.
    pose proof (next_le j now _ O (Rmax_l _ _) (Rmax_r _ _)).
    specialize (IH (next j now) _ ltac:(lra) R F' P).
    eapply Rle_trans; [| apply (move_ahead j now); auto using Rle_refl;
      eapply Permutation_Forall; eauto].
    simpl. lra.
Qed.

Definition value now s := a * nth (length s) (now :: completions s) 0 + b * total_completion s.

Lemma run_cost s : forall now, run (least key) begins now s -> value now s = cost now (jobs_of s).
Proof.
  induction s as [| [j t] s IH]; intros now R; [unfold value; cbn; lra |].
  destruct R as (_ & -> & R). rewrite at_once in *. simpl. unfold next. rewrite <- (IH _ R).
  unfold value, total_completion. simpl. lra.
Qed.

Lemma waiting_costs s : forall now, feasible now s -> Forall ok (jobs_of s) ->
  cost now (jobs_of s) <= value now s.
Proof.
  induction s as [| [j t] s IH]; intros now R F; [unfold value; cbn; lra |].
  destruct R as (N & R & Rest). inversion_clear F as [| ? ? O F'].
  destruct (next_le j now t O N R) as [_ L]. pose proof (cost_rises _ F' _ _ L).
  specialize (IH _ Rest F'). unfold value, total_completion in *. simpl in *. nra.
Qed.

Theorem exchange :
  a * makespan own + b * total_completion own <= a * makespan ref + b * total_completion ref.
Proof.
  rewrite !makespan_time. change (value 0 own <= value 0 ref). rewrite run_cost by apply both.
  eapply Rle_trans; [| apply waiting_costs; apply both].
  apply run_is_best; try apply both; [lra |].
  eapply Permutation_Forall; [symmetry |]; apply both.
Qed.
