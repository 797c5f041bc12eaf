# Runs a batch as a Kubernetes Indexed Job, one shard to a pod. It has not been run on a cluster.
#
# Build the image from deploy/Dockerfile, and put jobs.jsonl and its files on a ReadWriteMany volume
# that is claimed as perm-batch-data. Keep completions and PERMOPT_SHARDS equal.
apiVersion: batch/v1
kind: Job
metadata:
  name: perm-batch
spec:
  completionMode: Indexed
  completions: 8
  parallelism: 8
  backoffLimitPerIndex: 3
  podFailurePolicy:
    rules:
      # An evicted pod resumes without using up a retry.
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
  template:
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
      containers:
        - name: solver
          image: perm-batch:latest
          # The default for :latest is Always, which fails for an image that is only on the nodes.
          imagePullPolicy: IfNotPresent
          args:
            - solve
            - /data/jobs.jsonl
            - --shard=auto
            - --resume
            - --out=/data/results/shard-$(SHARD).jsonl
          env:
            - name: PERMOPT_SHARDS
              value: "8"
            - name: SHARD
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          resources:
            limits:
              cpu: "4"
              memory: 8Gi
          volumeMounts:
            - name: data
              mountPath: /data
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: perm-batch-data
