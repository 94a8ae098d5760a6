(** * Counting: what a rule has left, of the jobs that another schedule has run *)

Lemma take_out {A} (x : A) l : In x l -> exists rest, Permutation l (x :: rest).
Proof.
  intros (a & b & ->)%in_split. exists (a ++ b). symmetry. apply Permutation_middle.
Qed.

(* [part p l]: p is some of l, with repetitions counted. *)
Definition part {A} (p l : list A) := exists rest, Permutation l (p ++ rest).

Lemma part_in {A} (p l : list A) x : part p l -> In x p -> In x l.
Proof. intros [r H] I. rewrite H. apply in_or_app; auto. Qed.

Lemma part_sum {A} (f : A -> R) p l :
  part p l -> (forall x, In x l -> 0 <= f x) -> sum f p <= sum f l.
Proof.
  intros [r H] N. rewrite (sum_perm f _ _ H), sum_app.
  enough (0 <= sum f r) by lra. apply sum_nonneg. intros. apply N. rewrite H. apply in_or_app; auto.
Qed.

Lemma part_cons {A} (p l : list A) x :
  part p (x :: l) -> part p l \/ exists p', Permutation p (x :: p') /\ part p' l.
Proof.
  intros [r H]. assert (I : In x (p ++ r)) by (rewrite <- H; simpl; auto).
  apply in_app_or in I as [[q Q]%take_out | [q Q]%take_out]; rewrite Q in H.
  - right. exists q. split; auto. exists r. exact (Permutation_cons_inv H).
  - left. exists q. exact (Permutation_cons_app_inv _ _ H).
Qed.

(* What is part of a ++ b is a part of a with a part of b. *)
Lemma part_app {A} (a b : list A) : forall c,
  part c (a ++ b) -> exists p q, Permutation c (p ++ q) /\ part p b /\ part q a.
Proof.
  induction a as [| x a IH]; intros c H.
  - exists c, []. rewrite app_nil_r. repeat split; auto. exists []; auto.
  - apply part_cons in H as [H | (c' & C & H)]; destruct (IH _ H) as (p & q & S & P & r & Q).
    + exists p, q. repeat split; auto. exists (x :: r). apply Permutation_cons_app, Q.
    + exists p, (x :: q). repeat split; auto.
      * rewrite C. apply Permutation_cons_app, S.
      * exists r. simpl. auto.
Qed.

(* Positions count from 0, and [time s k] is when the first k jobs are done. *)
Definition no_job : job := ltac:(constructor; exact 0).
Definition entry (s : schedule) k := nth k s (no_job, 0).
Definition job_at s k := fst (entry s k).
Definition start_at s k := snd (entry s k).
Definition time s k := nth k (0 :: completions s) 0.
Definition before s k := firstn k (jobs_of s).
Definition from s k := skipn k (jobs_of s).

Lemma position s : forall k, (k < length s)%nat ->
  time s (S k) = finish (job_at s k) (start_at s k) /\
  before s (S k) = before s k ++ [job_at s k] /\ from s k = job_at s k :: from s (S k).
Proof.
  induction s as [| p s IH]; intros [| k] H; simpl in H; try lia; [now cbv |].
  destruct (IH k) as (T & B & F); [lia |]. repeat split; auto.
  exact (f_equal (cons (fst p)) B).
Qed.

Lemma size_before s k : (k <= length s)%nat -> length (before s k) = k.
Proof. intros. apply firstn_length_le. now rewrite size_of_jobs. Qed.

Lemma before_from s k : before s k ++ from s k = jobs_of s.
Proof. apply firstn_skipn. Qed.

Lemma feasible_at s : forall now k, feasible now s -> (k < length s)%nat ->
  nth k (now :: completions s) 0 <= start_at s k /\ release (job_at s k) <= start_at s k.
Proof.
  induction s as [| [j t] s IH]; intros now [| k] F H; simpl in H; try lia.
  - split; apply F.
  - apply (IH (finish j t)); [apply F | lia].
Qed.

Lemma run_at may_pick begins s : forall now k, run may_pick begins now s -> (k < length s)%nat ->
  let t := nth k (now :: completions s) 0 in
  may_pick (job_at s k) (from s (S k)) t /\ start_at s k = begins (job_at s k) t.
Proof.
  induction s as [| [j t] s IH]; intros now [| k] F H; simpl in H; try lia.
  - split; apply F.
  - apply (IH (finish j t)); [apply F | lia].
Qed.

Lemma makespan_time s : makespan s = time s (length s).
Proof. induction s as [| p [| q s] IH]; auto. Qed.

Lemma total_le rho a : forall b, length a = length b ->
  (forall k, (k < length a)%nat -> time a (S k) <= rho * time b (S k)) ->
  total_completion a <= rho * total_completion b.
Proof.
  unfold total_completion.
  induction a as [| p a IH]; intros [| q b] L H; simpl in L; try lia; [simpl; lra |].
  assert (H0 := H 0%nat (Nat.lt_0_succ _)). cbn in H0.
  specialize (IH b ltac:(lia) (fun k K => H (S k) ltac:(simpl; lia))). simpl. lra.
Qed.

(* A run of a rule and a feasible schedule of the same jobs, all of which are [ok]. *)
Record side_by_side (ok : job -> Prop) key begins (own ref : schedule) : Prop := {
  own_run : run (least key) begins 0 own;
  ref_feasible : feasible 0 ref;
  same_jobs : Permutation (jobs_of own) (jobs_of ref);
  all_ok : Forall ok (jobs_of ref);
  ok_signs : forall j, ok j -> 0 <= release j /\ 0 <= alpha j /\ 0 <= rate j;
  begins_late : forall j now, now <= begins j now }.

Lemma set_up (ok : job -> Prop) key begins jobs own ref : Forall ok jobs ->
  Permutation (jobs_of own) jobs -> run (least key) begins 0 own ->
  Permutation (jobs_of ref) jobs -> feasible 0 ref ->
  (forall j, ok j -> 0 <= release j /\ 0 <= alpha j /\ 0 <= rate j) ->
  (forall j now, now <= begins j now) -> side_by_side ok key begins own ref.
Proof. intros ? ? ? Ref. split; auto; now rewrite Ref. Qed.

Definition within rho own ref :=
  makespan own <= rho * makespan ref /\ total_completion own <= rho * total_completion ref.

(* The section stays open for the argument that follows. *)
Section Argument.
Variables (ok : job -> Prop) (key : job -> R -> list R) (begins : job -> R -> R).
Variables own ref : schedule.
Hypothesis both : side_by_side ok key begins own ref.
Let signs := ok_signs _ _ _ _ _ both.
Notation n := (length ref).
Notation E := (time own).
Notation C := (time ref).

Lemma same_size : length own = n.
Proof. rewrite <- !size_of_jobs. apply Permutation_length, both. Qed.

Lemma ok_ref i j : In j (before ref i) -> ok j.
Proof.
  intros. apply (proj1 (Forall_forall ok (jobs_of ref))); [apply both |].
  rewrite <- (before_from ref i). apply in_or_app; auto.
Qed.

Lemma ok_own k j : In j (before own k) \/ In j (from own k) -> ok j.
Proof.
  intros H%in_or_app. rewrite before_from, (same_jobs _ _ _ _ _ both) in H.
  revert j H. apply Forall_forall, both.
Qed.

Lemma ref_step i : (i < n)%nat ->
  let j := job_at ref i in let s := start_at ref i in
  ok j /\ C i <= s /\ release j <= s /\ C (S i) = finish j s /\
  before ref (S i) = before ref i ++ [j].
Proof.
  intros H. destruct (position ref i H) as (T & B & _).
  destruct (feasible_at ref 0 i (ref_feasible _ _ _ _ _ both) H). repeat split; auto.
  apply (ok_ref (S i)). rewrite B. apply in_or_app; simpl; auto.
Qed.

Lemma own_step k : (k < n)%nat ->
  let j := job_at own k in
  ok j /\ E (S k) = finish j (begins j (E k)) /\
  forall other, In other (from own k) -> lex (key j (E k)) (key other (E k)).
Proof.
  rewrite <- same_size. intros H. destruct (position own k H) as (T & _ & F).
  destruct (run_at _ _ own 0 k (own_run _ _ _ _ _ both) H) as [P S]. repeat split.
  - apply (ok_own k). rewrite F. simpl; auto.
  - now rewrite T, S.
  - rewrite F. intros other [<- | I]; [| revert other I; apply Forall_forall, P].
    induction (key _ _); simpl; auto.
Qed.

Lemma own_rises k : (k < n)%nat -> 0 <= E k <= E (S k).
Proof.
  assert (R : forall k, (k < n)%nat -> 0 <= E k -> E k <= E (S k)).
  { intros i H N. destruct (own_step i H) as (O%signs & -> & _).
    pose proof (begins_late _ _ _ _ _ both (job_at own i) (E i)). unfold finish. nra. }
  intros H. enough (0 <= E k) by auto. induction k; [cbn; lra |].
  specialize (R k ltac:(lia)). specialize (IHk ltac:(lia)). lra.
Qed.

Lemma own_nonneg k : (k <= n)%nat -> 0 <= E k.
Proof. destruct k; intros H; [cbn; lra |]. pose proof (own_rises k H). lra. Qed.

(* Each job that the reference has run could have been done by then, and so could all. *)
Lemma ref_done i : (i <= n)%nat ->
  0 <= sum alpha (before ref i) <= C i /\
  forall j, In j (before ref i) -> finish j (release j) <= C i.
Proof.
  induction i; intros H; [cbn; split; [lra | tauto] |].
  destruct (IHi ltac:(lia)) as [A D], (ref_step i H) as (O%signs & F & R & -> & ->).
  rewrite sum_app. unfold finish in *. simpl. split; [nra |].
  intros j [I%D | [<- | []]]%in_app_or; nra.
Qed.

(* Of the reference's first i jobs, at least i - k are not among the rule's first k. *)
Lemma left_over k i : (k <= i <= n)%nat -> exists p q,
  Permutation (before ref i) (p ++ q) /\ part p (from own k) /\ part q (before own k) /\
  part p (before ref i) /\ INR i - INR k <= INR (length p).
Proof.
  intros H. destruct (part_app (before own k) (from own k) (before ref i)) as (p & q & S & P & Q).
  { exists (from ref i). rewrite !before_from. apply both. }
  exists p, q. repeat split; auto; [now exists q |].
  apply (sum_perm (fun _ => 1)) in S. apply (part_sum (fun _ => 1)) in Q; [| intros; lra].
  rewrite sum_app in S. rewrite !sum_const, size_before in * by (rewrite ?same_size; lia). lra.
Qed.

Lemma every_position rho : (forall i, (i <= n)%nat -> E i <= rho * C i) -> within rho own ref.
Proof.
  intros H. split; [rewrite !makespan_time, same_size; auto |].
  apply total_le; rewrite same_size; auto.
Qed.

Lemma costs_nonneg : 0 <= makespan ref /\ 0 <= total_completion ref.
Proof.
  split; [rewrite makespan_time; pose proof (ref_done n (le_n _)); lra |].
  enough (total_completion ref <= 2 * total_completion ref) by lra.
  apply total_le; auto. intros k K. pose proof (ref_done (S k) K). lra.
Qed.

Lemma within_more rho more : within rho own ref -> rho <= more -> within more own ref.
Proof. pose proof costs_nonneg. unfold within. nra. Qed.

(* Jobs that cannot start before kappa / (1 + beta) add their work to kappa. *)
Lemma released_late kappa i : (i <= n)%nat ->
  kappa + sum (fun j => step kappa ((1 + rate j) * release j) * alpha j) (before ref i)
  <= Rmax kappa (C i).
Proof.
  induction i; intros H; [simpl; rewrite Rplus_0_r; apply Rmax_l |].
  specialize (IHi ltac:(lia)). destruct (ref_step i H) as (O%signs & F & R & -> & ->).
  rewrite sum_app. simpl. unfold step at 2. unfold finish, Rmax in *.
  set (rest := sum _ _) in *. clearbody rest. repeat destruct Rle_dec; nra.
Qed.
