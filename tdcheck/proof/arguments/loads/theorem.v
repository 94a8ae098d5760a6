(** * Loads: while a job waits, a rule that never idles needlessly keeps all machines busy *)

Definition beyond t time := Rmax (time - t) 0.
Definition load machines t past := sum (fun i => beyond t (free past i)) (seq 0 machines).

Ltac sides := unfold beyond, step, Rmax, Rmin in *; repeat destruct Rle_dec; lra.

Lemma free_next x past i : free (x :: past) i = if Nat.eqb (machine x) i then ends x else free past i.
Proof. unfold free. simpl. now destruct Nat.eqb. Qed.

Lemma load_next t x past machines : load machines t (x :: past) = load machines t past +
  if lt_dec (machine x) machines then beyond t (ends x) - beyond t (free past (machine x)) else 0.
Proof.
  unfold load. induction machines as [| k IH]; [simpl; lra |].
  rewrite seq_S, !sum_app, IH. simpl sum. rewrite free_next.
  clear IH. destruct (Nat.eqb_spec (machine x) k) as [-> |]; do 2 destruct lt_dec; (lia || lra).
Qed.

Lemma load_between machines t past low high :
  (forall i, (i < machines)%nat -> low <= free past i <= high) ->
  INR machines * beyond t low <= load machines t past <= INR machines * beyond t high.
Proof.
  intros H. assert (Size : length (seq 0 machines) = machines).
  { clear. generalize 0%nat. induction machines; simpl; auto. }
  rewrite <- Size at 1 4. rewrite <- !sum_const.
  split; apply sum_le; intros i I%in_seq; specialize (H i ltac:(lia)); sides.
Qed.

Lemma below_largest {A} (f : A -> R) l :
  0 <= fold_right Rmax 0 (map f l) /\ forall x, In x l -> f x <= fold_right Rmax 0 (map f l).
Proof.
  induction l as [| y l [N IH]]; simpl; [split; [lra | easy] |].
  split; [sides |]. intros x [<- | I%IH]; sides.
Qed.

Section Loads.
Variables (ok : job -> Prop) (key : job -> R -> list R) (begins charge : job -> R -> R).
Variables (machines : nat) (rho : R).
Notation m := (INR machines).
Notation size j := (finish j 0 1).
Notation cost s := (fold_right Rmax 0 (map (fun x => charge (job_in x) (ends x)) s)).
Hypothesis large : 1 <= m /\ 0 <= rho.
Hypothesis fixed : forall j start, ok j -> release j <= start ->
  finish j start 1 = start + size j /\ 0 <= size j /\ 0 <= release j /\
  start + size j <= charge j (finish j start 1).
Hypothesis anywhere : forall j start position, finish j start position = finish j start 1.
Hypothesis busy : forall j k now, ok j -> ok k -> 0 <= now -> lex (key j now) (key k now) ->
  begins j now <= Rmax now (release k).
Hypothesis enough : forall j now start best, ok j -> 0 <= now ->
  m * beyond (release j) now + Rmin now (release j) + size j <= m * best ->
  release j <= start -> charge j (finish j start 1) <= best ->
  charge j (finish j (begins j now) 1) <= rho * best.

(* The work of the jobs that are released at t or later. *)
Notation work t := (sum (fun j => step t (release j) * size j)).

Lemma slots_mean s : forall past, feasible machines past s -> forall x, In x s ->
  release (job_in x) <= starts x /\ ends x = finish (job_in x) (starts x) 1.
Proof.
  induction s as [| [j i start stop] s IH]; [easy |]. intros past (_ & _ & R & End & Rest).
  rewrite anywhere in End. intros x [<- | I]; eauto.
Qed.

Lemma volume t best s : forall past, feasible machines past s -> Forall ok (jobs_of s) ->
  (forall i, 0 <= free past i <= best) -> (forall x, In x s -> ends x <= best) ->
  load machines t past + work t (jobs_of s) <= m * beyond t best.
Proof.
  induction s as [| [j i start stop] s IH]; intros past F O Free Ends.
  - pose proof (load_between machines t past 0 best (fun i _ => Free i)). simpl. lra.
  - destruct F as (I & Idle & R & End & Rest). inversion_clear O as [| ? ? J O'].
    destruct (fixed j start J R) as (Fixed & Size & _). rewrite anywhere, Fixed in End.
    pose proof (Ends _ (or_introl eq_refl)) as Last. pose proof (Free i). simpl in Last.
    eapply Rle_trans; [| apply (IH _ Rest O'); auto with datatypes].
    + rewrite load_next. simpl. destruct lt_dec; [sides | lia].
    + intros k. rewrite free_next. destruct Nat.eqb; auto. simpl. lra.
Qed.

(* Since t some machine has always been busy. None is busy after top, and the job of x waits. *)
Lemma waits best x s : let r := release (job_in x) in forall past t top, In x s ->
  feasible machines past s -> run machines (fun _ => least key) begins past s ->
  Forall ok (jobs_of s) -> (forall j, In j (jobs_of past) -> 0 <= size j) ->
  (forall u, 0 <= u <= r -> u + work u (jobs_of past) + work u (jobs_of s) <= m * best) ->
  0 <= t -> (forall j, In j (jobs_of s) -> t <= release j) -> (forall i, 0 <= free past i <= top) ->
  load machines r past + Rmin top r <= t + work t (jobs_of past) ->
  exists now, 0 <= now /\ ends x = finish (job_in x) (begins (job_in x) now) 1 /\
    m * beyond r now + Rmin now r + size (job_in x) <= m * best.
Proof.
  intros r. induction s as [| [j i start stop] s IH]; [easy |].
  intros past t top X (I & Idle & R & End & Rest) (First & _ & Least & Start & Run) O Sizes Volume T
    Late Free Inv.
  assert (Ok := proj1 (Forall_forall _ _) O). inversion_clear O as [| ? ? J O'].
  destruct (fixed j start J R) as (Fixed & Size & _). rewrite anywhere in End.
  assert (Load := load_between machines r past (free past i) top). destruct Load as [Low High].
  { intros k K. split; [| apply Free]. apply (proj1 (Forall_forall _ _) First), in_seq. lia. }
  assert (Work : forall u l, (forall k, In k l -> 0 <= size k) -> 0 <= work u l).
  { intros u l H. apply sum_nonneg. intros k K%H. sides. }
  pose proof (Free i) as Now. pose proof (Late j (or_introl eq_refl)) as Own.
  destruct X as [<- | X].
  - exists (free past i). simpl in *. repeat split; [lra | congruence |].
    specialize (Volume t ltac:(subst r; lra)). enough (0 <= work t (jobs_of s)).
    + revert Inv Volume. generalize (m * beyond r (free past i)) Low. clear Low High. intros ? ?.
      unfold step at 3, Rmin. repeat destruct Rle_dec; lra.
    + apply Work. intros k K. apply (fixed k (release k)); auto using Rle_refl.
  - assert (Soon : forall k, In k (j :: jobs_of s) -> start <= Rmax (free past i) (release k)).
    { intros k K. rewrite Start. apply busy; auto; [lra |].
      destruct K as [<- | K]; [| revert k K; apply Forall_forall, Least].
      induction (key _ _); simpl; auto. }
    pose proof (Soon _ (or_intror (in_map job_in _ _ X))) as Waiting. fold r in Waiting.
    pose proof (Soon _ (or_introl eq_refl)) as Itself. rewrite Fixed in End.
    apply (IH (Slot j i start stop :: past) (if Rle_dec start top then t else start) (Rmax top stop));
      auto.
    + intros k [<- | K]; auto.
    + intros u U%Volume. simpl in *. lra.
    + destruct Rle_dec; lra.
    + intros k K. specialize (Late k (or_intror K)). specialize (Soon k (or_intror K)).
      revert Soon. clear Waiting Itself Inv Low High. sides.
    + intros k. specialize (Free k). rewrite free_next. destruct Nat.eqb; simpl; sides.
    + rewrite load_next. simpl. destruct lt_dec; [| lia]. pose proof (Work start _ Sizes).
      destruct (Rle_dec start top).
      * revert Inv Waiting. unfold step at 2. unfold beyond, Rmax, Rmin. repeat destruct Rle_dec; lra.
      * assert (Zero : beyond r top = 0) by (revert Waiting; sides). rewrite Zero in High.
        revert Waiting Itself. unfold step at 1. unfold beyond, Rmax, Rmin.
        repeat destruct Rle_dec; lra.
Qed.

Theorem loads jobs own ref : Forall ok jobs -> Permutation (jobs_of own) jobs ->
  feasible machines [] own -> run machines (fun _ => least key) begins [] own ->
  Permutation (jobs_of ref) jobs -> feasible machines [] ref -> cost own <= rho * cost ref.
Proof.
  intros O Own Valid Run Ref Feasible.
  destruct (below_largest (fun x => charge (job_in x) (ends x)) ref) as [Best Each].
  set (best := cost ref) in *. clearbody best. assert (Ok := proj1 (Forall_forall _ _) O).
  assert (Ends : forall y, In y ref -> release (job_in y) <= ends y <= best).
  { intros y Y. destruct (slots_mean _ _ Feasible y Y) as [R End]. specialize (Each y Y).
    apply (in_map job_in), (Permutation_in _ Ref), Ok in Y.
    pose proof (fixed _ _ Y R). rewrite End in *. lra. }
  assert (Empty : forall t, 0 <= t -> load machines t [] = 0).
  { intros t T. pose proof (load_between machines t [] 0 0 ltac:(cbn; intros; lra)) as H.
    replace (beyond t 0) with 0 in H by sides. lra. }
  enough (All : forall x, In x own -> charge (job_in x) (ends x) <= rho * best).
  { clear - All Best large. induction own; simpl in *; [nra | apply Rmax_lub; auto]. }
  intros x X. pose proof (Permutation_in _ Own (in_map job_in _ _ X)) as J.
  pose proof (Permutation_in _ (Permutation_sym Ref) J) as (y & Same & Y)%in_map_iff.
  pose proof (Ends y Y) as Done. destruct (slots_mean _ _ Feasible y Y) as [R End].
  specialize (Each y Y). rewrite End, Same in *. pose proof (fixed _ _ (Ok _ J) R) as Signs.
  destruct (waits best x own [] 0 0) as (now & Now & -> & Bound); eauto; try easy.
  - now rewrite Own.
  - intros u U. rewrite (sum_perm _ _ _ Own), <- (sum_perm _ _ _ Ref).
    pose proof (volume u best ref [] Feasible ltac:(now rewrite Ref) ltac:(cbn; intros; lra)
      (fun y Y => proj2 (Ends y Y))) as V.
    rewrite Empty in V by lra. replace (beyond u best) with (best - u) in V by sides. simpl. nra.
  - lra.
  - intros j K. apply (fixed j (release j)); [apply Ok; now rewrite <- Own | lra].
  - cbn. intros. lra.
  - rewrite Empty by lra. simpl. sides.
Qed.
End Loads.
