apiVersion: apps/v1
kind: Deployment
metadata: {name: optimizer}
spec:
  selector:
    matchLabels: {app: optimizer}
  template:
    metadata:
      labels: {app: optimizer}
    spec:
      containers:
        - name: optimizer
          image: comoga
          args: [comoga-optimizer]
          env:
            - {name: COMOGA_TOKEN, valueFrom: {secretKeyRef: {name: secrets, key: COMOGA_TOKEN}}}
            - {name: COMOGA_METRICS_TOKEN, valueFrom: {secretKeyRef: {name: secrets, key: COMOGA_METRICS_TOKEN}}}
            - {name: VALKEY_PASSWORD, valueFrom: {secretKeyRef: {name: secrets, key: VALKEY_PASSWORD}}}
            - {name: COMOGA_REDIS_URL, value: "redis://:$(VALKEY_PASSWORD)@valkey:6379/0"}
          ports:
            - {name: http, containerPort: 9152}
          resources:
            requests: {cpu: 750m, memory: 512Mi}
            limits: {memory: 4Gi}
---
# Only for Prometheus to find the replicas.
apiVersion: v1
kind: Service
metadata: {name: optimizer}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: optimizer}
  ports:
    - {name: http, port: 9152}
---
# One worker for each task in Celery's queue or in hand. The queue alone is empty whenever the workers suffice.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: optimizer}
spec:
  scaleTargetRef: {name: optimizer}
  minReplicaCount: 2
  maxReplicaCount: 32  # docs/how-to/deployment.md says how many one Valkey carries
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.comoga.svc:9090
        query: max(avg_over_time(comoga_queue_depth[1m]) + avg_over_time(comoga_pieces_running[1m]))
        threshold: "1"
        ignoreNullValues: "false"  # no figure is no reason to scale down
