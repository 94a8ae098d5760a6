(** * Exchange: a rule is optimal if moving its choice ahead of a neighbour never hurts *)

Definition next j now := finish j (Rmax now (release j)).

(* Each job costs [charge] at its end. [join] puts these together, and last the end of all. *)
Fixpoint value (join : R -> R -> R) (charge : job -> R -> R) (close : R -> R) now (s : schedule) :=
  match s with
  | [] => close now
  | (j, start) :: rest => join (charge j (finish j start)) (value join charge close (finish j start) rest)
  end.

Lemma as_fold join charge s : forall now, value join charge (fun _ => 0) now s =
  fold_right join 0 (map (fun p => charge (fst p) (finish (fst p) (snd p))) s).
Proof. induction s as [| [j t] s IH]; intros; simpl; now rewrite ?IH. Qed.

Definition second (_ y : R) := y.

Lemma as_makespan charge s : value second charge (fun t => t) 0 s = makespan s.
Proof.
  unfold makespan. generalize 0 at 1 2. induction s as [| [j t] s IH]; intros now; auto.
  simpl value. unfold second at 1. rewrite IH. clear IH. cbn [completions map fst snd].
  fold (completions s). generalize (finish j t) (completions s). intros x l. revert x now.
  induction l as [| y l IH]; intros; auto. change (last (y :: l) x = last (y :: l) now).
  now rewrite <- !IH.
Qed.

Definition joins (join : R -> R -> R) :=
  (forall x y z, join x (join y z) = join (join x y) z) /\
  (forall x y x' y', x <= x' -> y <= y' -> join x y <= join x' y') /\ join 0 0 = 0.

Ltac joining := repeat split; intros; unfold second, Rmax; repeat destruct Rle_dec; lra.

Section Exchange.
Variables (ok : job -> Prop) (key : job -> R -> list R).
Variables (join : R -> R -> R) (charge : job -> R -> R) (close : R -> R).
Hypothesis joined : joins join.
Hypothesis closed : forall s t, 0 <= s <= t -> 0 <= close s <= close t.
Hypothesis rises : forall j s t, ok j -> release j <= s -> s <= t ->
  (s <= finish j s /\ finish j s <= finish j t) /\
  0 <= charge j (finish j s) /\ charge j (finish j s) <= charge j (finish j t).
Hypothesis swap : forall j k now t, ok j -> ok k -> 0 <= now -> now <= t ->
  lex (key j now) (key k now) ->
  next k (next j t) <= next j (next k t) /\
  join (charge j (next j t)) (charge k (next k (next j t))) <=
  join (charge k (next k t)) (charge j (next j (next k t))).
Notation at_once := (fun j now => Rmax now (release j)).
Let join_le := proj1 (proj2 joined).

Fixpoint of_order now order :=
  match order with
  | [] => close now
  | j :: rest => join (charge j (next j now)) (of_order (next j now) rest)
  end.

Lemma next_le j now start : ok j -> now <= start -> release j <= start ->
  now <= next j now <= finish j start /\ 0 <= charge j (next j now) <= charge j (finish j start).
Proof.
  intros O N R. pose proof (rises j _ _ O (Rmax_r now _) (Rmax_lub _ _ _ N R)).
  pose proof (Rmax_l now (release j)). unfold next. lra.
Qed.

Lemma order_rises order : Forall ok order ->
  forall s t, 0 <= s <= t -> 0 <= of_order s order <= of_order t order.
Proof.
  induction 1 as [| j rest O _ IH]; intros s t H; simpl; auto.
  assert (S : s <= Rmax t (release j)) by (pose proof (Rmax_l t (release j)); lra).
  pose proof (next_le j s _ O S (Rmax_r _ _)) as N. fold (next j t) in N.
  specialize (IH (next j s) (next j t) ltac:(lra)).
  split; [rewrite <- (proj2 (proj2 joined)) at 1 |]; apply join_le; lra.
Qed.

Lemma move_ahead j now ahead behind : ok j -> 0 <= now -> Forall ok (ahead ++ behind) ->
  least key j (ahead ++ behind) now ->
  forall t, now <= t -> of_order t (j :: ahead ++ behind) <= of_order t (ahead ++ j :: behind).
Proof.
  intros O N. induction ahead as [| k ahead IH]; intros F L t T; [simpl; lra |].
  inversion_clear F as [| ? ? K F']. inversion_clear L as [| ? ? P L'].
  destruct (swap j k now t O K N T P) as [S B].
  assert (Later := fun j t O => proj1 (proj1 (next_le j t _ O (Rmax_l _ _) (Rmax_r _ _)))).
  pose proof (Later k t K). pose proof (Later j t O). pose proof (Later k (next j t) K).
  eapply Rle_trans; [| apply join_le; [apply Rle_refl | apply (IH F' L'); lra]].
  simpl. rewrite !(proj1 joined). apply join_le, order_rises; auto. lra.
Qed.

Lemma run_is_best s : forall now order, 0 <= now -> run (least key) at_once now s ->
  Forall ok order -> Permutation (jobs_of s) order ->
  value join charge close now s <= of_order now order.
Proof.
  induction s as [| [j t] s IH]; intros now order N R F P; simpl in P.
  - apply Permutation_nil in P as ->. simpl. lra.
  - destruct R as (L & -> & R). rewrite <- P in F. inversion_clear F as [| ? ? O F'].
    destruct (in_split j order) as (ahead & behind & ->); [rewrite <- P; simpl; auto |].
    apply Permutation_cons_app_inv in P. unfold least in L. rewrite P in F', L.
    pose proof (next_le j now _ O (Rmax_l _ _) (Rmax_r _ _)).
    eapply Rle_trans; [| apply (move_ahead j now); auto using Rle_refl].
    apply join_le; [apply Rle_refl | apply (IH (next j now)); auto; lra].
Qed.

Lemma waiting_costs s : forall now, 0 <= now -> feasible now s -> Forall ok (jobs_of s) ->
  of_order now (jobs_of s) <= value join charge close now s.
Proof.
  induction s as [| [j t] s IH]; intros now N R F; [simpl; lra |].
  destruct R as (T & R & Rest). inversion_clear F as [| ? ? O F'].
  pose proof (next_le j now t O T R). simpl. apply join_le; [lra |].
  eapply Rle_trans; [apply order_rises | apply IH]; auto; lra.
Qed.

Theorem exchange jobs own ref : Forall ok jobs ->
  Permutation (jobs_of own) jobs -> run (least key) at_once 0 own ->
  Permutation (jobs_of ref) jobs -> feasible 0 ref ->
  value join charge close 0 own <= 1 * value join charge close 0 ref /\ 0 <= value join charge close 0 ref.
Proof.
  intros F Own Run Ref Feasible. rewrite <- Ref in F, Own.
  pose proof (run_is_best own 0 _ (Rle_refl _) Run F Own).
  pose proof (waiting_costs ref 0 (Rle_refl _) Feasible F).
  pose proof (order_rises _ F 0 0 ltac:(lra)). lra.
Qed.
End Exchange.
