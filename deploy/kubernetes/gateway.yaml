apiVersion: apps/v1
kind: Deployment
metadata: {name: gateway}
spec:
  replicas: 2
  selector:
    matchLabels: {app: gateway}
  template:
    metadata:
      labels: {app: gateway}
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: gateway}
      containers:
        - name: gateway
          image: comoga
          args: [comoga-gateway]
          env:
            - {name: COMOGA_TOKEN, valueFrom: {secretKeyRef: {name: secrets, key: COMOGA_TOKEN}}}
            - {name: COMOGA_METRICS_TOKEN, valueFrom: {secretKeyRef: {name: secrets, key: COMOGA_METRICS_TOKEN}}}
            - {name: VALKEY_PASSWORD, valueFrom: {secretKeyRef: {name: secrets, key: VALKEY_PASSWORD}}}
            - {name: COMOGA_REDIS_URL, value: "redis://:$(VALKEY_PASSWORD)@valkey:6379/0"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 8080}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 4Gi}
          lifecycle:
            preStop:  # serves on until the Service has stopped sending it calls
              exec: {command: [sleep, "5"]}
---
# For clients.
apiVersion: v1
kind: Service
metadata: {name: comoga}
spec:
  selector: {app: gateway}
  ports:
    - {name: grpc, port: 50051, appProtocol: kubernetes.io/h2c}
    - {name: http, port: 8080}
---
# For Prometheus, which must also find a gateway that is not ready: it is the one to say that the store is down.
apiVersion: v1
kind: Service
metadata: {name: gateway}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: gateway}
  ports:
    - {name: http, port: 8080}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {name: gateway}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: gateway}
